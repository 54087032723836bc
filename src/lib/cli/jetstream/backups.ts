import { ifPresent } from "../../jetstream/asset.js";
import type { BackupResult } from "../../jetstream/backup/backup.js";
import { openBackup, type Progress } from "../../jetstream/backup/directory.js";
import { describeShortfalls, type RestoreResult, restoreStream } from "../../jetstream/backup/restore.js";
import { Draft } from "../../jetstream/config/draft.js";
import { plan } from "../../jetstream/config/plan.js";
import { STREAM } from "../../jetstream/config/stream.js";
import { Stream } from "../../jetstream/stream.js";
import { NatsopsError } from "../../values/errors.js";
import { formatSize } from "../../values/size.js";
import { count } from "../../values/words.js";
import { globalFlags, jsonFlag, onByDefault, toggle } from "../flags.js";
import { interruptibly } from "../interrupt.js";
import { JetStreamCommand } from "./command.js";
import { applySettingFlags, type FlagSet, settingFlags } from "./settings.js";

const progress = onByDefault("Show progress on a terminal");
const { cluster, tag, replicas } = settingFlags(STREAM, "add") as FlagSet;

export const backupFlags = {
  consumers: onByDefault("Include the consumers"),
  check: toggle("Have the server verify every message first"),
  progress,
  json: jsonFlag,
};

export const restoreFlags = { ...({ cluster, tag, replicas } as object), progress, json: jsonFlag };

export function describeBackup({ stream, directory, messages, consumers, bytes }: BackupResult): string {
  return `Backed up ${stream} to ${directory}: ${count(messages, "message")}, ${count(consumers.length, "consumer")}, ${formatSize(bytes)}`;
}

/** The base of the `backup` commands. */
export abstract class BackupCommand extends JetStreamCommand {
  static override baseFlags = globalFlags as typeof JetStreamCommand.baseFlags;

  protected progress(flags: { progress: boolean }): Progress {
    return (step, done, total) => flags.progress && this.output.progress?.update(step, done, total);
  }

  /** Ctrl-C then ends `work` by an error, so that it takes its unfinished file away. */
  protected closingOnSignal<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return interruptibly(async (signal) => {
      const connection = await this.connect();
      signal.addEventListener("abort", () => connection.close(signal.reason));
      return work(signal);
    });
  }

  /** Checks all that can be checked, and returns what then does the restoring. */
  protected async prepareRestore(
    directory: string,
    flags: { progress: boolean; json: boolean },
    adjust?: (draft: Draft) => Promise<void>,
  ): Promise<() => Promise<RestoreResult>> {
    const backup = await openBackup(directory, this.progress(flags));
    const draft = new Draft(STREAM, backup.config);
    await adjust?.(draft);
    applySettingFlags(draft, flags);

    const api = await this.jetStream();
    const stream = new Stream(api, backup.config.name);
    if (await ifPresent(stream.info()))
      throw new NatsopsError("failed", `${stream.title} exists already`, {
        hint: "A restore never replaces a stream: remove it first.",
      });
    await (await plan(stream, draft)).check();
    return async () => {
      const result = await restoreStream(
        stream,
        backup,
        draft.toRequest(backup.config),
        this.progress(flags),
      );
      if (!flags.json)
        await this.output.lines(
          `Restored ${result.stream}: ${count(result.messages, "message")}, ${count(result.consumers.length, "consumer")}`,
        );
      return result;
    };
  }

  protected assertWhole(results: readonly RestoreResult[], failures: readonly string[] = []): void {
    const shortfalls = [...failures, ...results.flatMap(describeShortfalls)];
    for (const shortfall of shortfalls) this.output.warn(shortfall);
    if (shortfalls.length > 0)
      throw new NatsopsError(
        results.length > 0 ? "partial" : "failed",
        "not everything in the backup was restored",
      );
  }
}
