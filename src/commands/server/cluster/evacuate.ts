import { forceFlag, jsonFlag, optionalArg } from "../../../lib/cli/flags.js";
import { choose, confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { NO_SPARE_SERVER, streamsPreview } from "../../../lib/output/server/jetstream.js";
import { assertVersion, findPeer, MetaCluster, peersOf } from "../../../lib/server/operations/meta.js";
import { hasSpareServer } from "../../../lib/server/operations/placement.js";
import type { Replica } from "../../../lib/server/reports/jetstream.js";
import { NatsopsError } from "../../../lib/values/errors.js";
import { abridge, count } from "../../../lib/values/words.js";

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
    const { replicas, servers } = await cluster.replicas();
    const held = replicas.filter(({ server }) => server.name === name);
    const fateOf = (stream: Replica): string =>
      hasSpareServer(stream, servers) ? "it moves" : NO_SPARE_SERVER;
    if (!flags.force) this.output.preview([streamsPreview(`To be moved off ${name}`, held, fateOf)]);
    await confirm(`evacuate ${name}`, flags.force);
    for await (const { streams, consumers } of cluster.evacuate(member))
      this.output.notice(`${name} has ${count(streams, "stream")} and ${count(consumers, "consumer")}`);

    const short = await cluster.shortOfReplicas(held);
    await (flags.json
      ? this.output.json({ name, short_of_replicas: short })
      : this.output.lines(`Evacuated ${name}`));
    if (short.length > 0)
      throw new NatsopsError(
        "partial",
        `no server took a replica of ${abridge(
          short.map(({ account, stream }) => `${account} > ${stream}`),
          5,
        )}`,
        { hint: "Add a server before you evacuate another." },
      );
  }
}
