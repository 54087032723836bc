import { jsonFlag, toggle } from "../../../lib/cli/flags.js";
import { ClusteringCommand, peerArg } from "../../../lib/cli/jetstream/clustering.js";
import { streamArg } from "../../../lib/cli/jetstream/command.js";

export default class StreamClusterPeerRemove extends ClusteringCommand {
  static override summary = "Drop a stream's replica from a server, for another to rebuild";
  static override description =
    "The stream has one replica fewer until the new one has caught up. If the server is alive, evacuate is safer.";
  static override otherNames = ["pr"];
  static override examples = [
    { description: "Give up on a dead server", command: "nats stream cluster peer-remove ORDERS n3" },
  ];
  static override args = { ...streamArg, ...peerArg };
  static override flags = {
    force: toggle("Send the name even if no replica is listed under it", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamClusterPeerRemove);
    await this.leavePeer(await this.stream(args.stream), args.peer, "remove", flags);
  }
}
