import {
  CheckCommand,
  checkFlags,
  flagsOfLimits,
  givenLimits,
  nameFlag,
} from "../../../lib/cli/server/checking.js";
import { JetStream } from "../../../lib/jetstream/api.js";
import { Consumer } from "../../../lib/jetstream/consumer.js";
import { CONSUMER_LIMITS } from "../../../lib/jetstream/health/consumer.js";
import { checkName } from "../../../lib/jetstream/names.js";
import { Stream } from "../../../lib/jetstream/stream.js";
import { checkConsumer } from "../../../lib/server/checks/assets.js";

export default class ServerCheckConsumer extends CheckCommand {
  static override summary = "Check that a consumer keeps up";
  static override description =
    "A limit that no flag gives is read from the consumer's metadata, as in io.nats.monitor.waiting-critical.";
  static override examples = [
    {
      description: "Critical with a backlog of 10,000",
      command: "nats server check consumer --stream ORDERS --consumer SHIP --unprocessed-critical 10000",
    },
  ];
  static override flags = {
    stream: nameFlag("Its stream"),
    consumer: nameFlag("The consumer"),
    ...flagsOfLimits(CONSUMER_LIMITS, {
      "outstanding-ack-critical": "Critical at this many unacknowledged messages",
      "waiting-critical": "Critical at this many waiting pulls",
      "unprocessed-critical": "Critical at this many undelivered messages",
      "redelivery-critical": "Critical at this many redelivered messages",
      "last-delivery-critical": "Critical if nothing was delivered for this long",
      "last-ack-critical": "Critical if nothing was acknowledged for this long",
      pinned: "Critical unless every priority group has a pinned client",
    }),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckConsumer);
    await this.check(flags, ["consumer", `${flags.stream}_${flags.consumer}`], async (verdict) => {
      const stream = new Stream(new JetStream(await this.connect()), checkName(flags.stream));
      checkConsumer(
        verdict,
        await new Consumer(stream, checkName(flags.consumer)).info(),
        givenLimits(CONSUMER_LIMITS, flags),
      );
    });
  }
}
