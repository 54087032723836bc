import { keyFlag, textFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { leafsPage } from "../../../lib/output/server/links.js";
import { type LeafLink, leafsOf } from "../../../lib/server/reports/links.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  server: (link) => link.server.name,
  name: (link) => link.name,
  account: (link) => link.account,
  subs: (link) => link.subscriptions,
  "in-bytes": (link) => link.in_bytes,
  "out-bytes": (link) => link.out_bytes,
  "in-msgs": (link) => link.in_msgs,
  "out-msgs": (link) => link.out_msgs,
} satisfies Record<string, (link: LeafLink) => SortKey>;

export default class ServerReportLeafnodes extends ServerCommand {
  static override summary = "List the leaf connections";
  static override otherNames = ["leaf", "leafz"];
  static override examples = [
    { description: "Those of one account", command: "nats server report leafnodes --account SHOP" },
  ];
  static override args = limitArg;
  static override flags = {
    account: textFlag("Only those of this account", "NAME"),
    sort: keyFlag("What to sort them by", ORDERS, "server"),
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportLeafnodes);
    await this.report({
      ask: (member) => leafsOf(member, flags.account),
      show(answers) {
        const rows = sortedBy(answers.flat(), ORDERS[flags.sort], flags.reverse);
        return { json: rows, page: () => leafsPage(rows) };
      },
    });
  }
}
