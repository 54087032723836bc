import { amended } from "../../../lib/cli/flags.js";
import { amountFlag, CheckCommand, checkFlags, secondsFlag } from "../../../lib/cli/server/checking.js";
import { archiveFlags } from "../../../lib/cli/server/flags.js";
import { checkMeta } from "../../../lib/server/checks/server.js";
import { LiveDeployment } from "../../../lib/server/live.js";
import { findLeader, MetaCluster } from "../../../lib/server/operations/meta.js";

export default class ServerCheckMeta extends CheckCommand {
  static override summary = "Check the JetStream meta group";
  static override otherNames = ["raft"];
  static override examples = [
    {
      description: "A cluster of three",
      command: "nats server check meta --expect 3 --lag-critical 100 --seen-critical 10s",
    },
  ];
  static override flags = {
    expect: amended(amountFlag("How many servers it must have"), { required: true }),
    "lag-critical": amended(amountFlag("Critical if a peer is more operations behind"), { required: true }),
    "seen-critical": amended(secondsFlag("Critical if a peer has been silent for longer"), {
      required: true,
    }),
    archive: archiveFlags.archive,
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckMeta);
    const { expect = 0, "lag-critical": lag = 0, "seen-critical": seen = 0 } = flags;
    await this.check(flags, ["meta", "JetStream Meta Cluster"], async (verdict) => {
      const deployment = await this.deployment();
      const scope =
        deployment instanceof LiveDeployment
          ? new MetaCluster(deployment).scope
          : { domain: this.given.flags.jsDomain };
      checkMeta(verdict, await findLeader(deployment, scope), { expect, lag, seen });
    });
  }
}
