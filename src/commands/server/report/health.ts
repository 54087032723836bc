import { ServerCommand } from "../../../lib/cli/server/command.js";
import { healthFlags, healthOptions, limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { healthPage } from "../../../lib/output/server/health.js";
import { sortedBy } from "../../../lib/values/order.js";

export default class ServerReportHealth extends ServerCommand {
  static override summary = "Ask each server whether it is healthy";
  static override examples = [
    { description: "All of them", command: "nats server report health" },
    { description: "For one stream", command: "nats server report health --account SHOP --stream ORDERS" },
  ];
  static override args = limitArg;
  static override flags = { ...healthFlags, ...reportFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportHealth);
    await this.report({
      ask: async ({ server, read }) => ({
        ...(await read("HEALTHZ", { ...healthOptions(flags), details: true })),
        server,
      }),
      show(answers) {
        const rows = sortedBy(answers, ({ server }) => server.name, flags.reverse);
        return { json: rows, page: () => healthPage(rows) };
      },
    });
  }
}
