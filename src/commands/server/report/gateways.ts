import { keyFlag, textFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { gatewaysPage } from "../../../lib/output/server/links.js";
import { type GatewayLink, gatewaysOf } from "../../../lib/server/reports/links.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  server: (link) => link.server.name,
  cluster: (link) => link.server.cluster,
} satisfies Record<string, (link: GatewayLink) => SortKey>;

export default class ServerReportGateways extends ServerCommand {
  static override summary = "List the connections between clusters";
  static override otherNames = ["super", "gateway"];
  static override examples = [
    {
      description: "Those that lead to one cluster",
      command: "nats server report gateways --filter-name west",
    },
  ];
  static override args = limitArg;
  static override flags = {
    "filter-name": textFlag("Only those to and from this cluster", "NAME"),
    sort: keyFlag("What to sort them by", ORDERS, "cluster"),
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportGateways);
    await this.report({
      ask: (member) => gatewaysOf(member, flags["filter-name"]),
      show(answers) {
        const rows = sortedBy(answers.flat(), ORDERS[flags.sort], flags.reverse);
        return { json: rows, page: () => gatewaysPage(rows) };
      },
    });
  }
}
