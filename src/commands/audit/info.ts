import { ArchiveReader } from "../../lib/archive/reader.js";
import { summarize } from "../../lib/archive/summary.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { showSummary } from "../../lib/output/audit/summary.js";

export default class AuditInfo extends NatsCommand {
  static override summary = "Show when and how an archive was made, what it holds and what it lacks";
  static override connectionFlags = "none" as const;
  static override examples = [
    { description: "See what there is to query", command: "nats audit info incident.zip" },
    { description: "List the gaps", command: "nats audit info incident.zip --json | jq .gaps" },
  ];
  static override args = { archive: requiredArg("Archive made by natsops or natscli") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(AuditInfo);
    const reader = await ArchiveReader.open(args.archive);
    try {
      const summary = await summarize(reader);
      for (const warning of summary.warnings) this.output.warn(warning);
      await (flags.json ? this.output.json(summary) : showSummary(this.output, summary));
    } finally {
      reader.close();
    }
  }
}
