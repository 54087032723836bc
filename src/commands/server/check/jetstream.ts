import { onByDefault } from "../../../lib/cli/flags.js";
import { amountFlag, CheckCommand, checkFlags, secondsFlag } from "../../../lib/cli/server/checking.js";
import { JetStream } from "../../../lib/jetstream/api.js";
import { listStreams } from "../../../lib/jetstream/lists.js";
import { checkReplicas, checkUsage } from "../../../lib/server/checks/account.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";

export default class ServerCheckJetstream extends CheckCommand {
  static override summary = "Check an account's use of JetStream, and its streams' replicas";
  static override otherNames = ["js"];
  static override examples = [
    { description: "With the usual limits", command: "nats server check jetstream" },
    {
      description: "Also near its limit of streams",
      command: "nats server check jetstream --streams-warn 80 --streams-critical 95",
    },
  ];
  static override flags = {
    "mem-warn": amountFlag("Warn above this percentage of its memory", "75"),
    "mem-critical": amountFlag("Critical above this percentage of its memory", "90"),
    "store-warn": amountFlag("Warn above this percentage of its storage", "75"),
    "store-critical": amountFlag("Critical above this percentage of its storage", "90"),
    "streams-warn": amountFlag("Warn above this percentage of its streams"),
    "streams-critical": amountFlag("Critical above this percentage of its streams"),
    "consumers-warn": amountFlag("Warn above this percentage of its consumers"),
    "consumers-critical": amountFlag("Critical above this percentage of its consumers"),
    replicas: onByDefault("Check the replicas of every stream"),
    "replica-seen-critical": secondsFlag("Critical if a replica has been silent for longer", "5s"),
    "replica-lag-critical": amountFlag("Critical if a replica is more operations behind", "200"),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckJetstream);
    const { "replica-lag-critical": lag = 0, "replica-seen-critical": seen = 0 } = flags;
    await this.check(flags, ["jetstream", "JetStream"], async (verdict) => {
      const api = new JetStream(await this.connect());
      checkUsage(verdict, await api.accountInfo(), {
        memory: limitsOf(flags["mem-warn"], flags["mem-critical"], 0),
        storage: limitsOf(flags["store-warn"], flags["store-critical"], 0),
        streams: limitsOf(flags["streams-warn"], flags["streams-critical"], 0),
        consumers: limitsOf(flags["consumers-warn"], flags["consumers-critical"], 0),
      });
      if (flags.replicas) checkReplicas(verdict, await listStreams(api), Math.max(0, lag), seen);
    });
  }
}
