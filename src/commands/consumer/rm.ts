import { consumerArgs } from "../../lib/cli/jetstream/command.js";
import { RemovingCommand, removingFlags } from "../../lib/cli/jetstream/removing.js";
import { Consumer } from "../../lib/jetstream/consumer.js";
import { consumerNames } from "../../lib/jetstream/lists.js";

export default class ConsumerRm extends RemovingCommand {
  static override summary = "Delete consumers";
  static override otherNames = ["delete", "del"];
  static override examples = [
    { description: "One", command: "nats consumer rm ORDERS SHIP" },
    { description: "Many at once", command: "nats consumer rm ORDERS --match 'debug-*' --force" },
  ];
  static override args = consumerArgs;
  static override flags = removingFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerRm);
    this.assertOneWay("consumer", args.consumer, flags);
    const stream = await this.stream(args.stream);
    const consumers =
      flags.match === undefined
        ? [await this.consumer({ stream: stream.name, consumer: args.consumer })]
        : this.matching("consumer", await consumerNames(stream.api, stream.name), flags.match).map(
            (name) => new Consumer(stream, name),
          );
    await this.removeEach(consumers, flags, {
      verb: "delete",
      foresee: (consumer) => consumer.info().then(() => undefined),
      perform: (consumer) => consumer.remove().then(() => undefined),
    });
  }
}
