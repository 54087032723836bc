import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { usageReport } from "../../../lib/cli/server/usage.js";

export default class ServerReportCpu extends ServerCommand {
  static override summary = "Compare the servers' use of the CPU";
  static override examples = [
    { description: "Keep an eye on it", command: "nats server report cpu --watch 2" },
  ];
  static override args = limitArg;
  static override flags = reportFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportCpu);
    await this.report(
      usageReport("CPU, in percent of one core", "cpu", (percent) => `${percent.toFixed(1)}%`, flags.reverse),
    );
  }
}
