import { keyFlag, onByDefault } from "../../lib/cli/flags.js";
import { ServerCommand } from "../../lib/cli/server/command.js";
import { archiveFlags, expectArg, reportFlags } from "../../lib/cli/server/flags.js";
import { serverRow } from "../../lib/cli/server/usage.js";
import { type ServerRow, serversPage } from "../../lib/output/server/servers.js";
import { sortedBy, type SortKey } from "../../lib/values/order.js";

type Order = (row: ServerRow) => SortKey;

const conns: Order = ({ statsz }) => statsz.connections;
const subs: Order = ({ statsz }) => statsz.subscriptions;
const routes: Order = ({ statsz }) => statsz.routes?.length;
const gws: Order = ({ statsz }) => statsz.gateways?.length;
const ORDERS = {
  name: ({ server }) => server.name,
  cluster: ({ server }) => server.cluster,
  ...{ conns, conn: conns, subs, sub: subs, routes, route: routes, gws, gw: gws },
  mem: ({ statsz }) => statsz.mem,
  cpu: ({ statsz }) => statsz.cpu,
  slow: ({ statsz }) => statsz.slow_consumers,
  uptime: ({ statsz }) => statsz.start,
  rtt: ({ rtt_ms }) => rtt_ms ?? undefined,
} satisfies Record<string, Order>;

export default class ServerList extends ServerCommand {
  static override summary = "List the servers of the deployment";
  static override otherNames = ["ls"];
  static override examples = [
    { description: "Who uses most memory?", command: "nats server list --sort mem" },
    { description: "Fail unless five answer", command: "nats server list 5 --json" },
    { description: "As they were last night", command: "nats server list --archive night.zip" },
  ];
  static override args = { expect: expectArg };
  static override flags = {
    sort: keyFlag("What to sort them by", ORDERS, "rtt"),
    reverse: reportFlags.reverse,
    compact: onByDefault("Leave out the domain that all names end in"),
    ...archiveFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerList);
    await this.report({
      ask: serverRow,
      show(answers) {
        const isDescending = !["name", "cluster", "rtt", "uptime"].includes(flags.sort);
        const rows = sortedBy(answers, ORDERS[flags.sort], isDescending !== flags.reverse);
        return { json: rows, page: () => serversPage(rows, flags.compact) };
      },
    });
  }
}
