import { textFlag, toggle } from "../../../lib/cli/flags.js";
import { pageFlags, RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";
import type { Scope } from "../../../lib/server/deployment.js";
import { hasJetStream, leadsMetaGroup } from "../../../lib/server/reports/jetstream.js";

/** A server on its own leads itself. */
const LEADER: Scope = {
  isOne: true,
  where: (member) => (member.stats.jetstream?.meta ? leadsMetaGroup(member) : hasJetStream(member)),
};

export default class ServerRequestJetstream extends RequestCommand {
  static override summary = "Print each server's JetStream state (JSZ)";
  static override otherNames = ["jsz", "js"];
  static override examples = [
    { description: "Every stream and consumer", command: "nats server request jetstream --all" },
    {
      description: "The meta group, as its leader sees it",
      command: "nats server request jetstream --leader",
    },
  ];
  static override args = waitArg;
  static override flags = {
    account: textFlag("With just this account", "NAME"),
    accounts: toggle("With the accounts"),
    streams: toggle("With their streams"),
    consumer: toggle("With the streams' consumers"),
    config: toggle("With the configuration of those"),
    raft: toggle("With their Raft groups"),
    all: toggle("With all of these"),
    leader: toggle("Only the meta leader"),
    "stream-leader": toggle("With only the streams that each server leads"),
    ...pageFlags,
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestJetstream);
    const { account, all } = flags;
    const [consumer, config, raft] = [all || flags.consumer, all || flags.config, all || flags.raft];
    const streams = consumer || flags.streams || flags["stream-leader"];
    const options = {
      account,
      accounts: streams || flags.accounts,
      streams,
      consumer,
      config,
      raft,
      stream_leader_only: flags["stream-leader"],
    };
    await this.request("JSZ", flags, options, { scope: flags.leader ? LEADER : {} });
  }
}
