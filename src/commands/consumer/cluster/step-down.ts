import { ClusteringCommand, stepDownFlags } from "../../../lib/cli/jetstream/clustering.js";
import { consumerArgs } from "../../../lib/cli/jetstream/command.js";

export default class ConsumerClusterStepDown extends ClusteringCommand {
  static override summary = "Have another replica lead a consumer";
  static override otherNames = ["elect", "down", "d"];
  static override examples = [
    {
      description: "Before work on the leader",
      command: "nats consumer cluster step-down ORDERS SHIP --preferred n2",
    },
  ];
  static override args = consumerArgs;
  static override flags = stepDownFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerClusterStepDown);
    await this.stepDown(await this.consumer(args), flags);
  }
}
