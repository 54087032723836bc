import { setTimeout as sleep } from "node:timers/promises";
import { Flags } from "@oclif/core";
import { durationFlag, integerFlag, jsonFlag, requiredArg, toggle } from "../../lib/cli/flags.js";
import { JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { answer, pull } from "../../lib/jetstream/delivery.js";
import { showDelivery } from "../../lib/output/jetstream/messages.js";
import { toMilliseconds } from "../../lib/values/duration.js";
import { usageError } from "../../lib/values/errors.js";

const DONE = { ack: "Acknowledged", nak: "Negative Acknowledged", term: "Terminated" };

export default class ConsumerNext extends JetStreamCommand {
  static override summary = "Take messages from a pull consumer";
  static override description =
    "A message is answered only once it has been printed. If none comes within --timeout, the exit code is 5.";
  static override examples = [
    { description: "Take and acknowledge ten", command: "nats consumer next ORDERS SHIP --count 10" },
    { description: "Look at one, and hand it back", command: "nats consumer next ORDERS SHIP --nak" },
  ];
  static override args = {
    stream: requiredArg("Name of the stream"),
    consumer: requiredArg("Name of the consumer"),
  };
  static override flags = {
    count: integerFlag({ summary: "Messages to take", default: 1, min: 1, max: Number.MAX_SAFE_INTEGER }),
    ack: Flags.boolean({ summary: "Acknowledge each; on unless --nak or --term is given", allowNo: true }),
    nak: toggle("Hand each back, for another delivery"),
    term: toggle("Have each never delivered again"),
    wait: durationFlag({ summary: "Wait a random time up to this before answering each" }),
    raw: toggle("Only the bodies, byte for byte, each followed by a newline", "r"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerNext);
    const [chosen, rival] = (["nak", "term", "ack"] as const).filter((name) => flags[name]);
    if (rival) throw usageError(`--${String(chosen)} cannot go with --${rival}`);
    if (flags.raw && flags.json) throw usageError("--raw cannot go with --json");
    // Here --ack can only have been given as --no-ack.
    const how = chosen ?? ("ack" in flags ? undefined : "ack");

    const consumer = await this.consumer(args);
    for await (const delivery of pull(consumer, flags.count)) {
      await showDelivery(this.output, delivery, flags);
      // Nobody has seen it, so it must come again.
      if (this.output.unread.aborted) return;
      if (!how) continue;
      if (flags.wait) await sleep(Math.random() * toMilliseconds(flags.wait));
      if ((await answer(consumer, delivery, how)) && !flags.raw && !flags.json)
        await this.output.lines(`${DONE[how]} message`, "");
    }
  }
}
