import { NatsCommand } from "../../../../lib/cli/command.js";
import { integerFlag, onByDefault, parsedFlag, toggle } from "../../../../lib/cli/flags.js";
import { intervalFlag, watchFlags } from "../../../../lib/cli/server/flags.js";
import { runLive } from "../../../../lib/cli/server/live.js";
import { apiPage } from "../../../../lib/output/server/jetstream.js";
import { ApiTraffic } from "../../../../lib/server/reports/api-traffic.js";
import { parseSpan } from "../../../../lib/values/duration.js";
import { parsePattern } from "../../../../lib/values/pattern.js";

export default class ServerWatchApiRequests extends NatsCommand {
  static override summary = "Watch who asks what of the JetStream API";
  static override description = "As a user of the system account it sees the requests of all accounts.";
  static override otherNames = ["req"];
  static override examples = [
    { description: "Who is hammering it?", command: "nats server watch api requests" },
    {
      description: "Some accounts, over ten seconds",
      command: "nats server watch api requests --account '^SHOP' --rate 10s",
    },
  ];
  static override flags = {
    account: parsedFlag("Only the accounts that match", "REGEX", parsePattern),
    top: integerFlag({
      summary: "Most rows to show; 0 for all",
      char: "n",
      default: 10,
      min: 0,
      max: Number.MAX_SAFE_INTEGER,
    }),
    rate: parsedFlag("Rank by the requests of this long; 1m unless told", "DURATION", parseSpan),
    "record-consumer": onByDefault("Count each consumer by itself"),
    compact: onByDefault("Shorten long names"),
    reverse: toggle("The rarest first", "R"),
    interval: intervalFlag("How often to draw it; 1 unless told", "d"),
    json: watchFlags.json,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerWatchApiRequests);
    const { rate: window = 60_000, interval = 1000, account, top } = flags;
    const traffic = new ApiTraffic({ window, account, recordsConsumers: flags["record-consumer"] });
    await this.lasting(async (session) => {
      const view = runLive(this.output, session, {
        interval,
        isJson: flags.json,
        next() {
          const all = traffic.at(performance.now());
          const rows = (flags.reverse ? all.reverse() : all).slice(0, top || undefined);
          return Promise.resolve({
            json: rows,
            page: () => apiPage(rows, all.length, window, flags.compact),
          });
        },
      });
      const counting = session.reach((connection) => traffic.follow(connection)).finally(session.stop);
      await Promise.all([view, Promise.race([view, counting])]);
    });
  }
}
