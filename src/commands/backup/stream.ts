import { parsedFlag, requiredArg } from "../../lib/cli/flags.js";
import { BackupCommand, backupFlags, describeBackup } from "../../lib/cli/jetstream/backups.js";
import { backUpStream } from "../../lib/jetstream/backup/backup.js";
import { size } from "../../lib/jetstream/config/value-types.js";
import { MIB } from "../../lib/values/size.js";

export default class BackupStream extends BackupCommand {
  static override summary = "Back a stream up into a directory";
  static override description =
    "natscli can restore it. The snapshot is checked as it arrives, and backup.json is written only once it is whole.";
  static override examples = [
    { description: "With its consumers", command: "nats backup stream ORDERS backups/orders" },
  ];
  static override args = {
    stream: requiredArg("Name of the stream"),
    target: requiredArg("Directory to create the backup in"),
  };
  static override flags = {
    ...backupFlags,
    "chunk-size": parsedFlag(
      "Bytes in each message from the server, 1KB to 1MB",
      "SIZE",
      (text) => size(MIB, 1024).parse(text) as number,
    ),
    "window-size": parsedFlag(
      "Bytes that the server may send ahead, 1KB to 32MB",
      "SIZE",
      (text) => size(32 * MIB, 1024).parse(text) as number,
    ),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BackupStream);
    const options = {
      ...flags,
      chunkSize: flags["chunk-size"],
      windowSize: flags["window-size"],
      onProgress: this.progress(flags),
    };
    const stream = await this.stream(args.stream);
    const result = await this.closingOnSignal(() => backUpStream(stream, args.target, options));
    await (flags.json ? this.output.json(result) : this.output.lines(describeBackup(result)));
  }
}
