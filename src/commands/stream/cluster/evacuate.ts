import { forceFlag, jsonFlag } from "../../../lib/cli/flags.js";
import { ClusteringCommand, peerArg } from "../../../lib/cli/jetstream/clustering.js";
import { streamArg } from "../../../lib/cli/jetstream/command.js";

export default class StreamClusterEvacuate extends ClusteringCommand {
  static override summary = "Move a stream's replica off a server, copying it elsewhere first";
  static override description =
    "Needs nats-server 2.15. It waits for a minute; a move that takes longer goes on without it.";
  static override examples = [
    { description: "Free a server", command: "nats stream cluster evacuate ORDERS n3" },
  ];
  static override args = { ...streamArg, ...peerArg };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamClusterEvacuate);
    await this.leavePeer(await this.stream(args.stream), args.peer, "evacuate", flags);
  }
}
