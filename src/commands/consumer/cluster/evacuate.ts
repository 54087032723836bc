import { forceFlag, jsonFlag } from "../../../lib/cli/flags.js";
import { ClusteringCommand, peerArg } from "../../../lib/cli/jetstream/clustering.js";
import { consumerArgs } from "../../../lib/cli/jetstream/command.js";

export default class ConsumerClusterEvacuate extends ClusteringCommand {
  static override summary = "Move a consumer's replica off a server, copying it elsewhere first";
  static override description =
    "Needs nats-server 2.15. It waits for a minute; a move that takes longer goes on without it.";
  static override examples = [
    { description: "Free a server", command: "nats consumer cluster evacuate ORDERS SHIP n3" },
  ];
  static override args = { ...consumerArgs, ...peerArg };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerClusterEvacuate);
    await this.leavePeer(await this.consumer(args), args.peer, "evacuate", flags);
  }
}
