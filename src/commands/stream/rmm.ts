import { forceFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { JetStreamCommand, sequenceArgument, streamArg } from "../../lib/cli/jetstream/command.js";
import { confirm } from "../../lib/cli/prompts.js";

export default class StreamRmm extends JetStreamCommand {
  static override summary = "Erase one message of a stream";
  static override examples = [
    {
      description: "Erase a message that should never have been sent",
      command: "nats stream rmm ORDERS 42 --force",
    },
  ];
  static override args = { ...streamArg, id: optionalArg("Sequence of the message") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamRmm);
    const stream = await this.stream(args.stream);
    const seq = await sequenceArgument(args.id);
    this.warnOfBucket(stream);
    await confirm(`erase message ${seq} of ${stream.title}`, flags.force);
    await stream.removeMessage(seq);
    await (flags.json
      ? this.output.json({ stream: stream.name, seq })
      : this.output.lines(`Erased message ${seq} of ${stream.title}`));
  }
}
