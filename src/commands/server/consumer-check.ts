import { textFlag } from "../../lib/cli/flags.js";
import { ComparisonCommand, comparisonFlags } from "../../lib/cli/server/comparing.js";
import { CONSUMER_COLUMNS } from "../../lib/output/server/replicas.js";
import { checkConsumers } from "../../lib/server/reports/replicas.js";

export default class ServerConsumerCheck extends ComparisonCommand {
  static override summary = "Compare the replicas of every consumer";
  static override description =
    "Servers answer a moment apart, so the replicas of a busy consumer may differ a little. A difference that stays is a fault.";
  static override examples = [
    {
      description: "Those of one stream, with their health",
      command: "nats server consumer-check --stream ORDERS --health",
    },
  ];
  static override flags = { consumer: textFlag("Only this consumer", "NAME"), ...comparisonFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerConsumerCheck);
    await this.compare(flags, "consumer", checkConsumers, CONSUMER_COLUMNS);
  }
}
