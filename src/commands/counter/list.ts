import { CounterCommand, counterFlags } from "../../lib/cli/counter-command.js";
import { optionalArg } from "../../lib/cli/flags.js";
import { usageError } from "../../lib/values/errors.js";
import { checkSubject } from "../../lib/values/subjects.js";

export default class CounterList extends CounterCommand {
  static override summary = "List the subjects of counters";
  static override otherNames = ["l", "ls"];
  static override examples = [
    { description: "All of a stream", command: "nats counter list --stream VISITS" },
  ];
  static override args = { subject: optionalArg("Only these; * and > are wildcards") };
  static override flags = counterFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(CounterList);
    if (args.subject === undefined && flags.stream === undefined)
      throw usageError("nats counter list needs a subject or --stream");
    const filter = checkSubject(args.subject ?? ">");
    await this.output.names(await (await this.counters(filter, flags.stream)).subjects(filter), flags.json);
  }
}
