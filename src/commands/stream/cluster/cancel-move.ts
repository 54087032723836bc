import { jsonFlag, toggle } from "../../../lib/cli/flags.js";
import { ClusteringCommand } from "../../../lib/cli/jetstream/clustering.js";
import { streamArg } from "../../../lib/cli/jetstream/command.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { cancelMove, clusterOf } from "../../../lib/jetstream/leaders.js";
import { showAsset } from "../../../lib/output/jetstream/asset.js";
import { NatsopsError } from "../../../lib/values/errors.js";

export default class StreamClusterCancelMove extends ClusteringCommand {
  static override summary = "Call off the move of a stream";
  static override description = "Needs nats-server 2.15.";
  static override examples = [
    { description: "Stay where it was", command: "nats stream cluster cancel-move ORDERS" },
  ];
  static override args = streamArg;
  static override flags = {
    force: toggle("Do not ask first, nor check that it is moving", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamClusterCancelMove);
    const stream = await this.stream(args.stream);
    if (!flags.force && !clusterOf(stream, await stream.info()).desired)
      throw new NatsopsError("failed", `${stream.title} is not moving`);
    await confirm(`cancel the move of ${stream.title}`, flags.force);
    await showAsset(this.output, await cancelMove(stream), {
      json: flags.json,
      headline: "is no longer moving",
      stateOnly: true,
    });
  }
}
