import { ClusteringCommand, stepDownFlags } from "../../../lib/cli/jetstream/clustering.js";
import { streamArg } from "../../../lib/cli/jetstream/command.js";

export default class StreamClusterStepDown extends ClusteringCommand {
  static override summary = "Have another replica lead a stream";
  static override otherNames = ["stepdown", "sd", "elect", "down", "d"];
  static override examples = [
    {
      description: "Before work on the leader",
      command: "nats stream cluster step-down ORDERS --preferred n2",
    },
  ];
  static override args = streamArg;
  static override flags = stepDownFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamClusterStepDown);
    await this.stepDown(await this.stream(args.stream), flags);
  }
}
