import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { usageReport } from "../../../lib/cli/server/usage.js";
import { formatSize } from "../../../lib/values/size.js";

export default class ServerReportMem extends ServerCommand {
  static override summary = "Compare the servers' use of memory";
  static override examples = [
    { description: "In bytes, by server", command: "nats server report mem --json" },
  ];
  static override args = limitArg;
  static override flags = reportFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportMem);
    await this.report(usageReport("Memory", "mem", formatSize, flags.reverse));
  }
}
