import { keyFlag } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { watchFlags } from "../../../lib/cli/server/flags.js";
import { serverRow } from "../../../lib/cli/server/usage.js";
import { jetStreamActivityPage } from "../../../lib/output/server/jetstream.js";
import type { ServerRow } from "../../../lib/output/server/servers.js";
import { hasJetStream } from "../../../lib/server/reports/jetstream.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  assets: ({ statsz }) => statsz.jetstream?.stats?.ha_assets,
  mem: ({ statsz }) => statsz.jetstream?.stats?.memory,
  file: ({ statsz }) => statsz.jetstream?.stats?.storage,
  api: ({ statsz }) => statsz.jetstream?.stats?.api.total,
} satisfies Record<string, (row: ServerRow) => SortKey>;

export default class ServerWatchJetstream extends ServerCommand {
  static override summary = "Watch the JetStream of every server";
  static override otherNames = ["js", "jsz"];
  static override examples = [
    { description: "By API requests", command: "nats server watch jetstream --sort api" },
  ];
  static override flags = { sort: keyFlag("What to rank them by", ORDERS, "assets"), ...watchFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerWatchJetstream);
    await this.watch(
      {
        scope: { where: hasJetStream },
        ask: serverRow,
        show(answers) {
          const all = sortedBy(answers, ORDERS[flags.sort], true);
          const rows = all.slice(0, flags.number || undefined);
          return { json: rows, page: () => jetStreamActivityPage(rows, all, flags.sort) };
        },
      },
      flags.interval,
    );
  }
}
