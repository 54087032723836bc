import { keyFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { routesPage } from "../../../lib/output/server/links.js";
import { type RouteLink, routesOf } from "../../../lib/server/reports/links.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  server: (link) => link.server.name,
  cluster: (link) => link.server.cluster,
  name: (link) => link.remote_name,
  account: (link) => link.account,
  subs: (link) => link.subscriptions,
  "in-bytes": (link) => link.in_bytes,
  "out-bytes": (link) => link.out_bytes,
} satisfies Record<string, (link: RouteLink) => SortKey>;

export default class ServerReportRoutes extends ServerCommand {
  static override summary = "List the routes within each cluster";
  static override otherNames = ["route"];
  static override examples = [
    { description: "The busiest last", command: "nats server report routes --sort out-bytes" },
  ];
  static override args = limitArg;
  static override flags = { sort: keyFlag("What to sort them by", ORDERS, "server"), ...reportFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportRoutes);
    await this.report({
      ask: routesOf,
      show(answers) {
        const rows = sortedBy(answers.flat(), ORDERS[flags.sort], flags.reverse);
        return { json: rows, page: () => routesPage(rows) };
      },
    });
  }
}
