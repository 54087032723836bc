import { NatsCommand } from "../lib/cli/command.js";
import { optionalArg } from "../lib/cli/flags.js";
import { checkSubscribeFlags, subscribeFlags } from "../lib/cli/messaging/subscribe-flags.js";
import { Subscriber } from "../lib/cli/messaging/subscriber.js";
import { usageError } from "../lib/values/errors.js";
import { checkQueue, checkSubject } from "../lib/values/subjects.js";

export default class Subscribe extends NatsCommand {
  static override summary = "Print the messages of subjects or of a stream, until Ctrl-C";
  static override description = `A start such as --all or --last, or --stream, reads a stream. It then says on stderr how many messages wait, and when it has caught up.`;
  static override otherNames = ["sub"];
  static override strict = false;
  static override examples = [
    { description: "Watch live traffic", command: "nats sub 'orders.>'" },
    {
      description: "Record what a stream holds",
      command: "nats sub 'orders.>' --all --terminate-at-end --json > recorded.jsonl",
    },
    {
      description: "Decode Protobuf",
      command: "nats sub orders.new --proto shop.proto --proto-type shop.Order",
    },
  ];
  static override args = { subjects: optionalArg("The subjects") };
  static override flags = subscribeFlags;

  async run(): Promise<void> {
    const { flags, rest } = await this.input(Subscribe);
    checkSubscribeFlags(flags);
    checkQueue(flags.queue);
    if (rest.length === 0 && !flags.inbox && flags.stream === undefined)
      throw usageError("nats subscribe needs a subject, --stream or --inbox", "See: nats subscribe --help");
    const subscriber = new Subscriber(this.output, [...new Set(rest)].map(checkSubject), flags);
    const sink = await subscriber.openSink();
    await this.lasting((session) => subscriber.run(session, sink));
  }
}
