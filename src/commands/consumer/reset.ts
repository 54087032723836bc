import { forceFlag, jsonFlag, parsedFlag } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { confirm } from "../../lib/cli/prompts.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";
import { MAX_UINT64, parseInt64 } from "../../lib/values/integer.js";

export default class ConsumerReset extends JetStreamCommand {
  static override summary = "Have a consumer deliver again from an earlier or later message";
  static override description = "Needs nats-server 2.14.";
  static override examples = [
    { description: "Go back", command: "nats consumer reset ORDERS SHIP --sequence 1000" },
  ];
  static override args = consumerArgs;
  static override flags = {
    sequence: parsedFlag(
      "Stream sequence to go on from; the first unacknowledged unless given",
      "SEQUENCE",
      (text) => parseInt64(text, 0, MAX_UINT64),
    ),
    force: forceFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerReset);
    const consumer = await this.consumer(args);
    await consumer.info();
    await confirm(`reset ${consumer.title}`, flags.force);
    await consumer.reset(flags.sequence);
    await showAsset(this.output, await consumer.info(), {
      json: flags.json,
      headline: "was reset",
      stateOnly: true,
    });
  }
}
