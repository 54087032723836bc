import { JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import BackupStream from "../backup/stream.js";

export default class StreamBackup extends BackupStream {
  static override summary = "The older spelling of: nats backup stream";
  static override otherNames = ["snapshot"];
  static override baseFlags = JetStreamCommand.baseFlags;
  static override examples = [
    { description: "As in older scripts", command: "nats stream backup ORDERS backups/orders" },
  ];
}
