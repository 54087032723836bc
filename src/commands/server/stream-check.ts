import { ComparisonCommand, comparisonFlags } from "../../lib/cli/server/comparing.js";
import { STREAM_COLUMNS } from "../../lib/output/server/replicas.js";
import { checkStreams } from "../../lib/server/reports/replicas.js";

export default class ServerStreamCheck extends ComparisonCommand {
  static override summary = "Compare the replicas of every stream";
  static override description =
    "Servers answer a moment apart, so the replicas of a busy stream may differ a little. A difference that stays is a fault.";
  static override examples = [
    { description: "Those that disagree", command: "nats server stream-check --unsynced" },
  ];
  static override flags = comparisonFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(ServerStreamCheck);
    await this.compare(flags, "stream", checkStreams, STREAM_COLUMNS);
  }
}
