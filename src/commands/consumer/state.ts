import { jsonFlag } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand, noSelectFlag } from "../../lib/cli/jetstream/command.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";

export default class ConsumerState extends JetStreamCommand {
  static override summary = "Show the state of a consumer";
  static override examples = [
    {
      description: "How far behind is it?",
      command: "nats consumer state ORDERS SHIP --json | jq .num_pending",
    },
  ];
  static override args = consumerArgs;
  static override flags = { ...noSelectFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerState);
    const consumer = await this.consumer(args);
    await showAsset(this.output, await consumer.info(), { json: flags.json, stateOnly: true });
  }
}
