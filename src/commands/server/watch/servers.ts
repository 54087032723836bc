import { keyFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { watchFlags } from "../../../lib/cli/server/flags.js";
import { serverRow } from "../../../lib/cli/server/usage.js";
import { activityPage, type ServerRow } from "../../../lib/output/server/servers.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  name: ({ server }) => server.name,
  conns: ({ statsz }) => statsz.connections,
  subs: ({ statsz }) => statsz.subscriptions,
  sentb: ({ statsz }) => statsz.sent?.bytes,
  sentm: ({ statsz }) => statsz.sent?.msgs,
  recvb: ({ statsz }) => statsz.received?.bytes,
  recvm: ({ statsz }) => statsz.received?.msgs,
  slow: ({ statsz }) => statsz.slow_consumers,
  route: ({ statsz }) => statsz.routes?.length,
  gway: ({ statsz }) => statsz.gateways?.length,
  mem: ({ statsz }) => statsz.mem,
  cpu: ({ statsz }) => statsz.cpu,
} satisfies Record<string, (row: ServerRow) => SortKey>;

export default class ServerWatchServers extends ServerCommand {
  static override summary = "Watch the load of every server";
  static override otherNames = ["server", "srv"];
  static override examples = [
    { description: "The five that are busiest", command: "nats server watch servers --sort cpu -n 5" },
  ];
  static override flags = { sort: keyFlag("What to rank them by", ORDERS, "conns"), ...watchFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerWatchServers);
    await this.watch(
      {
        ask: serverRow,
        show(answers) {
          const all = sortedBy(answers, ORDERS[flags.sort], flags.sort !== "name");
          const rows = all.slice(0, flags.number || undefined);
          return { json: rows, page: () => activityPage(rows, all, flags.sort) };
        },
      },
      flags.interval,
    );
  }
}
