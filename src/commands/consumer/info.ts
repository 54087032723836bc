import { jsonFlag } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand, noSelectFlag } from "../../lib/cli/jetstream/command.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";

export default class ConsumerInfo extends JetStreamCommand {
  static override summary = "Show the configuration and state of a consumer";
  static override otherNames = ["nfo"];
  static override examples = [
    { description: "Save its configuration", command: "nats consumer info ORDERS SHIP --json > ship.json" },
  ];
  static override args = consumerArgs;
  static override flags = { ...noSelectFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerInfo);
    const consumer = await this.consumer(args);
    await showAsset(this.output, await consumer.info(), { json: flags.json });
  }
}
