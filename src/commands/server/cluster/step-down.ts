import { jsonFlag, repeatable, textFlag, toggle } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { findLeader, findPeer, MetaCluster, peersOf } from "../../../lib/server/operations/meta.js";
import { count } from "../../../lib/values/words.js";

export default class ServerClusterStepDown extends ServerCommand {
  static override summary = "Make the JetStream meta group elect another leader";
  static override otherNames = ["stepdown", "sd", "elect", "down", "d"];
  static override examples = [
    { description: "Any other server", command: "nats server cluster step-down" },
    { description: "One of another cluster", command: "nats server cluster step-down --cluster west" },
  ];
  static override flags = {
    host: textFlag("Hand over to this server", "NAME"),
    cluster: textFlag("Hand over to a server of this cluster", "NAME"),
    tags: repeatable("Hand over to a server with this tag", "TAG"),
    force: toggle("Ask even if no leader is found", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerClusterStepDown);
    const deployment = await this.live();
    const cluster = new MetaCluster(deployment);
    const now = await (flags.force ? findLeader(deployment, cluster.scope) : cluster.leadership());
    const from = now?.leader.server.name ?? null;
    if (now && flags.host) findPeer(now, flags.host);
    if (now)
      this.output.notice(
        `Asking ${String(from)}, which leads ${count(peersOf(now).length, "peer")}, to step down`,
      );
    const to = await cluster.stepDown(now?.leader, {
      cluster: flags.cluster,
      tags: flags.tags,
      preferred: flags.host,
    });
    if (flags.host && to !== flags.host) this.output.warn(`${flags.host} did not win the election`);
    await (flags.json
      ? this.output.json({ from, to })
      : this.output.lines(`The meta group is now led by ${to}`));
  }
}
