import { InsightsClient } from "../../lib/audit/insights/client.js";
import { BACKUP_BUCKET } from "../../lib/audit/insights/protocol.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, parsedFlag, toggle } from "../../lib/cli/flags.js";
import { formatSize } from "../../lib/values/size.js";
import { parseMoment } from "../../lib/values/time.js";
import { count } from "../../lib/values/words.js";

const ago = (text: string): string => parseMoment(text, "ago");

export default class InsightsBackup extends NatsCommand {
  static override summary = "Have the Insights service copy whole epochs into a DuckDB file";
  static override description =
    "The file is made on the service's machine. To restore it, name it insights.duckdb in a new --data-dir.";
  static override examples = [
    { description: "Everything, into the service's data directory", command: "nats insights backup" },
    {
      description: "The last six hours, into the object store",
      command: "nats insights backup --start-epoch 6h --upload",
    },
  ];
  static override flags = {
    "start-epoch": parsedFlag("The first epoch, as a time or as how long ago", "TIME", ago),
    "end-epoch": parsedFlag("The last epoch, as a time or as how long ago", "TIME", ago),
    upload: toggle(`Put it in the object store ${BACKUP_BUCKET}, and remove the file`),
    retain: toggle("Keep the file after an upload"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(InsightsBackup);
    const { "start-epoch": start_epoch, "end-epoch": end_epoch, upload, retain } = flags;
    const backup = await new InsightsClient(await this.connect()).backup({
      start_epoch,
      end_epoch,
      upload,
      retain,
    });
    if (flags.json) return this.output.json(backup);
    await this.output.details(`Backed up ${count(backup.epochs, "epoch")} in ${backup.duration}`, [
      ["Size", formatSize(backup.size)],
      ["File", !upload || retain ? backup.filename : undefined, "on the service's machine"],
      ["Bucket", backup.bucket],
      ["Object", backup.object_name],
    ]);
  }
}
