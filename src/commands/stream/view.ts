import { jsonFlag, optionalArg, parsedFlag, toggle } from "../../lib/cli/flags.js";
import { JetStreamCommand, streamArg } from "../../lib/cli/jetstream/command.js";
import { translateFlag } from "../../lib/cli/jetstream/translate.js";
import { askYesOrNo, canAsk } from "../../lib/cli/prompts.js";
import { readMessages, sequenceAt } from "../../lib/jetstream/messages.js";
import { parseSequence } from "../../lib/jetstream/names.js";
import { showStored } from "../../lib/output/jetstream/messages.js";
import { usageError } from "../../lib/values/errors.js";
import { MAX_INT32, parseInt64 } from "../../lib/values/integer.js";
import { checkSubject } from "../../lib/values/subjects.js";
import { parseMoment } from "../../lib/values/time.js";

export default class StreamView extends JetStreamCommand {
  static override summary = "Show the messages of a stream";
  static override description =
    "It only reads: no consumer is made, and work queues keep their messages. It ends at the message that was last when it started. Without a terminal there are no pages.";
  static override examples = [
    {
      description: "The last hour of one subject",
      command: "nats stream view ORDERS --subject orders.new --since 1h",
    },
    {
      description: "Export everything as JSON Lines",
      command: "nats stream view ORDERS --json > orders.jsonl",
    },
  ];
  static override args = {
    ...streamArg,
    size: optionalArg("Messages on a page of a terminal; 10 unless given"),
  };
  static override flags = {
    id: parsedFlag("Start at this sequence", "SEQUENCE", parseSequence),
    since: parsedFlag("Start this long ago, or at this time", "DURATION|TIME", (text) =>
      parseMoment(text, "ago"),
    ),
    subject: parsedFlag("Only messages with this subject", "SUBJECT", checkSubject),
    raw: toggle("Only the bodies, byte for byte, each followed by a newline"),
    translate: translateFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamView);
    if (flags.id && flags.since) throw usageError("--id cannot go with --since");
    if (flags.raw && flags.json) throw usageError("--raw cannot go with --json");
    const size = Number(parseInt64(args.size ?? "10", 1, MAX_INT32));
    const pageSize = this.output.isTerminal && canAsk() && !flags.json ? size : Infinity;
    const stream = await this.stream(args.stream);
    const { state } = await stream.info();
    const first = flags.since ? await sequenceAt(stream, state, flags.since) : (flags.id ?? state.first_seq);

    let room = pageSize;
    for await (const batch of this.output.whileRead(
      readMessages(stream, first, state.last_seq, flags.subject),
    )) {
      while (batch.length > 0) {
        if (room === 0 && !(await askYesOrNo("Next page?", true))) return;
        room ||= pageSize;
        const shown = batch.splice(0, room).map((message) => flags.translate?.(message, stream) ?? message);
        await showStored(this.output, shown, flags);
        room -= shown.length;
      }
    }
  }
}
