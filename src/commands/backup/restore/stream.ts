import { requiredArg, textFlag } from "../../../lib/cli/flags.js";
import { BackupCommand, restoreFlags } from "../../../lib/cli/jetstream/backups.js";
import { readDocument } from "../../../lib/values/document.js";
import { usageError } from "../../../lib/values/errors.js";

export default class BackupRestoreStream extends BackupCommand {
  static override summary = "Restore a stream from a backup";
  static override description =
    "The backup is read through first, and afterwards the stream is compared with it. If messages or consumers are missing, they are named and the exit code is 6.";
  static override examples = [
    { description: "Into a cluster", command: "nats backup restore stream backups/orders --replicas 3" },
  ];
  static override args = { directory: requiredArg("Backup made by natsops or natscli") };
  static override flags = {
    config: textFlag("JSON or YAML file with another configuration for it", "FILE"),
    ...restoreFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BackupRestoreStream);
    const restore = await this.prepareRestore(args.directory, flags, async (draft) => {
      const name = draft.get("name");
      if (flags.config !== undefined)
        draft.applyDocument(await readDocument(flags.config, "configuration"), flags.config);
      if ((draft.get("name") ?? name) !== name) throw usageError("a restore cannot rename a stream");
      draft.fill("name", name);
    });
    const result = await restore();
    if (flags.json) await this.output.json(result);
    this.assertWhole([result]);
  }
}
