import { NatsCommand } from "../../../lib/cli/command.js";
import { jsonFlag } from "../../../lib/cli/flags.js";
import { accountStatistics } from "../../../lib/monitor/account.js";
import { statisticsTable } from "../../../lib/output/account.js";

export default class AccountReportStatistics extends NatsCommand {
  static override summary = "Show the account's traffic on each server";
  static override otherNames = ["stats", "statsz"];
  static override examples = [
    { description: "Where are the slow consumers?", command: "nats account report statistics" },
  ];
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.input(AccountReportStatistics);
    const servers = await accountStatistics(await this.connect());
    await (flags.json ? this.output.json(servers) : this.output.table(statisticsTable(servers)));
  }
}
