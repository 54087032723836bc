import { forceFlag, jsonFlag, optionalArg } from "../../../lib/cli/flags.js";
import { choose, confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { streamsPreview } from "../../../lib/output/server/jetstream.js";
import { assertVersion, findPeer, MetaCluster, peersOf } from "../../../lib/server/operations/meta.js";
import { replicasOn } from "../../../lib/server/reports/jetstream.js";
import { count } from "../../../lib/values/words.js";

export default class ServerClusterEvacuate extends ServerCommand {
  static override summary = "Move every stream and consumer off a server";
  static override description =
    "It waits for as long as something leaves the server every five minutes. The servers go on if it is interrupted. Needs nats-server 2.15.";
  static override examples = [
    { description: "Before it is retired", command: "nats server cluster evacuate n3" },
  ];
  static override args = { peer: optionalArg("Its name or peer ID; a terminal offers a list") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerClusterEvacuate);
    const deployment = await this.live();
    const cluster = new MetaCluster(deployment);
    const leadership = await cluster.leadership();
    assertVersion(leadership.leader, "2.15.0", "evacuating");
    const names = peersOf(leadership)
      .map((peer) => peer.name)
      .sort();
    const { name } = findPeer(leadership, args.peer ?? (await choose("Select a server", names, "PEER")));
    const member = await deployment.member(name);
    if (!flags.force)
      this.output.preview([streamsPreview(`To be moved off ${name}`, await replicasOn(member))]);
    await confirm(`evacuate ${name}`, flags.force);
    for await (const { streams, consumers } of cluster.evacuate(member))
      this.output.notice(`${name} has ${count(streams, "stream")} and ${count(consumers, "consumer")}`);
    await (flags.json ? this.output.json({ name }) : this.output.lines(`Evacuated ${name}`));
  }
}
