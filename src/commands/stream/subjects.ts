import { Flags } from "@oclif/core";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import { JetStreamCommand, streamArg } from "../../lib/cli/jetstream/command.js";
import { byName } from "../../lib/jetstream/lists.js";
import { formatInt } from "../../lib/values/integer.js";
import { checkSubject } from "../../lib/values/subjects.js";
import { count } from "../../lib/values/words.js";

export default class StreamSubjects extends JetStreamCommand {
  static override summary = "Count the messages of each subject in a stream";
  static override otherNames = ["subj"];
  static override examples = [
    { description: "The busiest first", command: "nats stream subjects ORDERS 'orders.eu.>' --reverse" },
  ];
  static override args = { ...streamArg, filter: optionalArg("Only subjects that match this") };
  static override flags = {
    sort: Flags.option({ options: ["messages", "count", "name", "subjects"] as const })({
      summary: "Order; messages unless given",
    }),
    reverse: toggle("Reverse the order", "R"),
    names: Flags.boolean({ summary: "Only the subjects", allowNo: true }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamSubjects);
    const filter = checkSubject(args.filter ?? ">");
    const stream = await this.stream(args.stream);
    const counts = [...(await stream.subjects(filter))].sort(([a], [b]) => byName(a, b));
    if (flags.json) return this.output.json(Object.fromEntries(counts));

    if (flags.sort !== "name" && flags.sort !== "subjects")
      counts.sort(([, a], [, b]) => Number(a) - Number(b));
    if (flags.reverse) counts.reverse();
    if (flags.names)
      return this.output.names(
        counts.map(([subject]) => subject),
        false,
      );
    await this.output.table({
      title: `${count(counts.length, "subject")} in ${stream.title}`,
      head: ["Subject", "Messages"],
      rows: counts.map(([subject, messages]) => [subject, formatInt(messages)]),
    });
  }
}
