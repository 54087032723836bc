import { forceFlag, jsonFlag, onByDefault } from "../../lib/cli/flags.js";
import { JetStreamCommand, streamArg } from "../../lib/cli/jetstream/command.js";
import { confirm } from "../../lib/cli/prompts.js";
import { findGaps, MAX_LISTED_DELETES } from "../../lib/jetstream/messages.js";
import { formatInt } from "../../lib/values/integer.js";
import { count } from "../../lib/values/words.js";

export default class StreamGaps extends JetStreamCommand {
  static override summary = "List the runs of deleted messages inside a stream";
  static override description =
    "With more than a million deleted messages it reads the whole stream, and asks before it does.";
  static override examples = [
    { description: "As pairs of first and last sequence", command: "nats stream gaps ORDERS --json" },
  ];
  static override args = streamArg;
  static override flags = {
    force: forceFlag,
    progress: onByDefault("Show progress on a terminal"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamGaps);
    const stream = await this.stream(args.stream);
    const { state } = await stream.info();
    if ((state.num_deleted ?? 0) > MAX_LISTED_DELETES)
      await confirm(`read all ${count(state.messages, "message")} of ${stream.title}`, flags.force);
    const bar = flags.progress ? this.output.progress : undefined;
    const start = Number(state.first_seq);
    const gaps = await findGaps(stream, state, (seq) =>
      bar?.update("Reading", Number(seq) - start, Number(state.last_seq) - start),
    );

    if (flags.json) return this.output.json(gaps);
    if (gaps.length === 0) return this.output.lines(`No deleted messages in ${stream.name}`);
    await this.output.table({
      title: `${count(gaps.length, "gap")} in ${stream.title}`,
      head: ["First Message", "Last Message"],
      rows: gaps.map((gap) => gap.map(formatInt)),
    });
  }
}
