import { forceFlag, jsonFlag, requiredArg } from "../../../lib/cli/flags.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { streamsPreview } from "../../../lib/output/server/jetstream.js";
import { findPeer, MetaCluster } from "../../../lib/server/operations/meta.js";
import { isOn, type Replica } from "../../../lib/server/reports/jetstream.js";
import { NatsopsError } from "../../../lib/values/errors.js";

function fateOf({ cluster }: Replica): string {
  return cluster?.replicas?.length ? "one replica is rebuilt elsewhere" : "ALL ITS DATA IS LOST";
}

export default class ServerClusterPeerRemove extends ServerCommand {
  static override summary = "Remove a server that will not come back from the JetStream meta group";
  static override description =
    "Its replicas are rebuilt on other servers, and what only it holds is lost. For maintenance, just stop the server; to keep its data, evacuate it first.";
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
      const { answers, missing } = await cluster.replicas();
      this.output.preview([
        streamsPreview(
          `On ${name}`,
          answers.flat().filter((stream) => isOn(stream, name)),
          fateOf,
        ),
      ]);
      for (const line of missing) this.output.warn(`${line}; streams that only it holds are not shown`);
    }
    await confirm(`remove the ${offline ? "offline" : "online"} peer ${name} for good`, flags.force);
    await cluster.remove(peer);
    await (flags.json
      ? this.output.json({ name, id: peer.id ?? null })
      : this.output.lines(`Removed ${name} from the meta group`));
  }
}
