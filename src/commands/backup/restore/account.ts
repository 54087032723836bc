import { requiredArg } from "../../../lib/cli/flags.js";
import { BackupCommand, restoreFlags } from "../../../lib/cli/jetstream/backups.js";
import { streamDirectories } from "../../../lib/jetstream/backup/directory.js";
import type { RestoreResult } from "../../../lib/jetstream/backup/restore.js";
import { reasonOf } from "../../../lib/values/errors.js";

export default class BackupRestoreAccount extends BackupCommand {
  static override summary = "Restore every stream of an account's backup";
  static override description =
    "Nothing is restored if any stream's backup is damaged, or any of the streams exists. If messages or consumers are missing afterwards, they are named and the exit code is 6.";
  static override examples = [
    {
      description: "Into another cluster",
      command: "nats backup restore account backups/today --cluster west",
    },
  ];
  static override args = { directory: requiredArg("Backup made by natsops or natscli") };
  static override flags = restoreFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(BackupRestoreAccount);
    const restores = [];
    for (const directory of await streamDirectories(args.directory))
      restores.push(await this.prepareRestore(directory, flags));

    const results: RestoreResult[] = [];
    const failures: string[] = [];
    for (const restore of restores)
      await restore().then(
        (result) => results.push(result),
        (error: unknown) => failures.push(reasonOf(error)),
      );
    if (flags.json) await this.output.json(results);
    this.assertWhole(results, failures);
  }
}
