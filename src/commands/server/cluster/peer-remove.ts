import { forceFlag, jsonFlag, requiredArg } from "../../../lib/cli/flags.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import type { Server } from "../../../lib/monitor/endpoints.js";
import { NO_SPARE_SERVER, streamsPreview } from "../../../lib/output/server/jetstream.js";
import { findPeer, MetaCluster } from "../../../lib/server/operations/meta.js";
import { hasSpareServer } from "../../../lib/server/operations/placement.js";
import { isOn, type Replica } from "../../../lib/server/reports/jetstream.js";
import { NatsopsError } from "../../../lib/values/errors.js";

function fateOf(stream: Replica, servers: readonly Server[]): string {
  if (!stream.cluster?.replicas?.length) return "ALL ITS DATA IS LOST";
  return hasSpareServer(stream, servers) ? "one replica is rebuilt elsewhere" : NO_SPARE_SERVER;
}

export default class ServerClusterPeerRemove extends ServerCommand {
  static override summary = "Remove a server that will not come back from the JetStream meta group";
  static override description =
    "Its replicas are rebuilt where a server is free for them, and what only it holds is lost. For maintenance, just stop the server; to keep its data, evacuate it first.";
  static override otherNames = ["rm", "pr"];
  static override examples = [
    { description: "See what it holds, and be asked", command: "nats server cluster peer-remove n3" },
  ];
  static override args = { name: requiredArg("Its name or peer ID") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerClusterPeerRemove);
    const cluster = new MetaCluster(await this.live());
    const leadership = await cluster.leadership();
    const peer = findPeer(leadership, args.name);
    const { name, offline } = peer;
    if (name === leadership.leader.server.name)
      throw new NatsopsError("failed", `${name} leads the meta group`, {
        hint: "First run: nats server cluster step-down",
      });
    if (!flags.force) {
      const { replicas, servers, missing } = await cluster.replicas();
      this.output.preview([
        streamsPreview(
          `On ${name}`,
          replicas.filter((stream) => isOn(stream, name)),
          (stream) => fateOf(stream, servers),
        ),
      ]);
      for (const line of missing) this.output.warn(`${line}; streams that only it holds are not shown`);
    }
    await confirm(`remove the ${offline ? "offline " : ""}peer ${name} for good`, flags.force);
    await cluster.remove(peer);
    await (flags.json
      ? this.output.json({ name, id: peer.id ?? null })
      : this.output.lines(`Removed ${name} from the meta group`));
  }
}
