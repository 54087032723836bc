import { InsightsClient } from "../../lib/audit/insights/client.js";
import { csvFlag } from "../../lib/cli/audit/flags.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg, textFlag } from "../../lib/cli/flags.js";
import { showFindings } from "../../lib/output/audit/insights.js";

export default class InsightsFindings extends NatsCommand {
  static override summary = "List what the Insights service's checks have found";
  static override examples = [
    { description: "What is wrong now", command: "nats insights findings" },
    {
      description: "What one check has found in a day",
      command: "nats insights findings SERVER_109 --duration 1d --csv",
    },
  ];
  static override args = { code: optionalArg("The one check to list") };
  static override flags = {
    duration: textFlag(
      "Look this far back from the latest epoch, and list the last sighting of each",
      "DURATION",
    ),
    csv: csvFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(InsightsFindings);
    const client = new InsightsClient(await this.connect());
    await showFindings(this.output, await client.findings(args.code, flags.duration), flags);
  }
}
