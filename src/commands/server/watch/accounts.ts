import { keyFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { watchFlags } from "../../../lib/cli/server/flags.js";
import { accountStatistics } from "../../../lib/monitor/account.js";
import { totalsPage } from "../../../lib/output/server/accounts.js";
import { type AccountTotals, totalsByAccount } from "../../../lib/server/reports/connections.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  conns: (totals) => totals.conns,
  subs: (totals) => totals.num_subscriptions,
  slow: (totals) => totals.slow_consumers,
  sentb: ({ sent }) => sent.bytes,
  sentm: ({ sent }) => sent.msgs,
  recvb: ({ received }) => received.bytes,
  recvm: ({ received }) => received.msgs,
} satisfies Record<string, (totals: AccountTotals) => SortKey>;

export default class ServerWatchAccounts extends ServerCommand {
  static override summary = "Watch the traffic of every account";
  static override otherNames = ["account", "acct"];
  static override examples = [
    { description: "Who sends most?", command: "nats server watch accounts --sort recvb" },
  ];
  static override flags = { sort: keyFlag("What to rank them by", ORDERS, "conns"), ...watchFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerWatchAccounts);
    await this.watch(
      {
        ask: ({ server }, deployment) => accountStatistics(deployment.connection, server),
        show(answers) {
          const all = sortedBy(totalsByAccount(answers.flat()), ORDERS[flags.sort], true);
          const rows = all.slice(0, flags.number || undefined);
          return { json: rows, page: () => totalsPage(rows, all, flags.sort) };
        },
      },
      flags.interval,
    );
  }
}
