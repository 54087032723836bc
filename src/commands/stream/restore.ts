import { JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import BackupRestoreStream from "../backup/restore/stream.js";

export default class StreamRestore extends BackupRestoreStream {
  static override summary = "The older spelling of: nats backup restore stream";
  static override baseFlags = JetStreamCommand.baseFlags;
  static override examples = [
    { description: "As in older scripts", command: "nats stream restore backups/orders" },
  ];
}
