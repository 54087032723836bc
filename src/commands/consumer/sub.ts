import { jsonFlag, onByDefault, textFlag, toggle } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import { consumerArgs, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { acknowledge, pull, receive } from "../../lib/jetstream/delivery.js";
import { showDelivery } from "../../lib/output/jetstream/messages.js";
import { usageError } from "../../lib/values/errors.js";

export default class ConsumerSub extends JetStreamCommand {
  static override summary = "Follow a push consumer, or take one message from a pull consumer";
  static override examples = [{ description: "Until Ctrl-C", command: "nats consumer sub ORDERS MONITOR" }];
  static override args = consumerArgs;
  static override flags = {
    ack: onByDefault("Acknowledge each message once it is printed"),
    "deliver-group": textFlag("Queue group to join; the consumer's own unless given", "GROUP"),
    raw: toggle("Only the bodies, byte for byte, each followed by a newline", "r"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerSub);
    if (flags.raw && flags.json) throw usageError("--raw cannot go with --json");
    const consumer = await this.consumer(args);
    const {
      deliver_subject: subject,
      deliver_group: group,
      ack_policy: policy,
    } = (await consumer.info()).config;
    const queue = flags["deliver-group"] ?? group;
    if (queue !== group)
      throw usageError(`${consumer.title} delivers to ${group ? `the group ${group}` : "no group"}`);

    await interruptibly(async (signal) => {
      if (subject) this.output.notice(`Subscribing to ${subject}`);
      for await (const delivery of subject ? receive(consumer, subject, queue, signal) : pull(consumer, 1)) {
        await showDelivery(this.output, delivery, flags);
        if (this.output.unread.aborted) break;
        if (flags.ack && policy !== "none") acknowledge(consumer, delivery);
      }
      // The last acknowledgements must not be lost with the connection.
      await consumer.api.connection.roundTrip();
    });
  }
}
