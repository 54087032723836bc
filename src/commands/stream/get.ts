import { jsonFlag, optionalArg, parsedFlag, toggle } from "../../lib/cli/flags.js";
import { JetStreamCommand, sequenceArgument, streamArg } from "../../lib/cli/jetstream/command.js";
import { translateFlag } from "../../lib/cli/jetstream/translate.js";
import { getMessage } from "../../lib/jetstream/messages.js";
import { showStored } from "../../lib/output/jetstream/messages.js";
import { NatsopsError, usageError } from "../../lib/values/errors.js";
import { checkSubject } from "../../lib/values/subjects.js";

export default class StreamGet extends JetStreamCommand {
  static override summary = "Show one message of a stream";
  static override examples = [
    { description: "By its sequence", command: "nats stream get ORDERS 42" },
    {
      description: "The latest of a subject",
      command: "nats stream get ORDERS --last-for orders.new --json",
    },
  ];
  static override args = { ...streamArg, id: optionalArg("Sequence of the message") };
  static override flags = {
    "last-for": parsedFlag("Get the last message with this subject", "SUBJECT", checkSubject, "S"),
    raw: toggle("Only the body, byte for byte"),
    translate: translateFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamGet);
    const { "last-for": subject, translate } = flags;
    if (subject && args.id !== undefined) throw usageError("give a sequence or --last-for, not both");
    if (flags.raw && flags.json) throw usageError("--raw cannot go with --json");
    const stream = await this.stream(args.stream);
    const lookup = subject ? { last_by_subj: subject } : { seq: await sequenceArgument(args.id) };
    const stored = await getMessage(stream, lookup);
    if (!stored)
      throw new NatsopsError(
        "not-found",
        `${stream.title} has no message ${subject ? `with the subject ${subject}` : String(lookup.seq)}`,
      );

    const message = translate?.(stored, stream) ?? stored;
    if (flags.raw) return this.output.write(Buffer.from(message.data ?? "", "base64"));
    await (flags.json ? this.output.json(message) : showStored(this.output, [message], flags));
  }
}
