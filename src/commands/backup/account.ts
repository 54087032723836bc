import { join } from "node:path";
import { forceFlag, requiredArg, toggle } from "../../lib/cli/flags.js";
import { BackupCommand, backupFlags, describeBackup } from "../../lib/cli/jetstream/backups.js";
import { confirm } from "../../lib/cli/prompts.js";
import { type BackupResult, backUpStream, beginAccountBackup } from "../../lib/jetstream/backup/backup.js";
import { listStreams } from "../../lib/jetstream/lists.js";
import { Stream } from "../../lib/jetstream/stream.js";
import { NatsopsError, reasonOf } from "../../lib/values/errors.js";
import { formatSize } from "../../lib/values/size.js";
import { count } from "../../lib/values/words.js";

export default class BackupAccount extends BackupCommand {
  static override summary = "Back up every stream of the account";
  static override description =
    "Until every stream is there, the directory has a file UNFINISHED, and neither natsops nor natscli restores it as an account.";
  static override examples = [
    {
      description: "Each stream into a directory of its own",
      command: "nats backup account backups/today --force",
    },
  ];
  static override args = { target: requiredArg("Directory to create the backup in") };
  static override flags = {
    ...backupFlags,
    "critical-warnings": toggle("Exit 6 for streams in memory, which are left out", "w"),
    force: forceFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BackupAccount);
    const api = await this.jetStream();
    const { items, unavailable } = await listStreams(api);
    if (items.length + unavailable.size === 0)
      throw new NatsopsError("not-found", "the account has no streams");
    const onDisk = items.filter(({ config }) => config.storage !== "memory");
    const inMemory = items
      .filter(({ config }) => config.storage === "memory")
      .map(({ config }) => config.name);
    const total = formatSize(onDisk.reduce((sum, { state }) => sum + Number(state.bytes), 0));
    await confirm(`back up ${count(onDisk.length, "stream")} with ${total} to ${args.target}`, flags.force);

    const streams = onDisk.map(({ config }) => new Stream(api, config.name));
    const finish = await beginAccountBackup(args.target, [
      ...streams.map(({ name }) => name),
      ...unavailable.keys(),
    ]);
    const failures = [...unavailable].map(([name, reason]) => `stream ${name} is offline: ${reason}`);
    const results: BackupResult[] = [];
    await this.closingOnSignal(async (signal) => {
      for (const stream of streams) {
        try {
          const result = await backUpStream(stream, join(args.target, stream.name), {
            ...flags,
            onProgress: this.progress(flags),
          });
          results.push(result);
          if (!flags.json) await this.output.lines(describeBackup(result));
        } catch (error) {
          signal.throwIfAborted();
          failures.push(reasonOf(error));
        }
      }
    });
    if (failures.length === 0) await finish();

    if (flags.json) await this.output.json(results);
    for (const warning of [
      ...failures,
      ...inMemory.map((name) => `stream ${name} is in memory, and was left out`),
    ])
      this.output.warn(warning);
    const lacking = failures.length + (flags["critical-warnings"] ? inMemory.length : 0);
    if (lacking > 0)
      throw new NatsopsError(
        results.length > 0 ? "partial" : "failed",
        `the backup lacks ${count(lacking, "stream")}`,
      );
  }
}
