import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { AtomicFile } from "../../values/atomic-file.js";
import { usageError } from "../../values/errors.js";
import { confirm } from "../prompts.js";

export interface ReportFile {
  flag: string;
  path: string | undefined;
  /** Whether to ask before it replaces a file. */
  isGuarded?: boolean;
}

/**
 * Calls `work` once it is sure that the files can be written, and that none is one of the `inputs` or another
 * of them. `work` gets the way to write each, by its flag; that does nothing for a file that was not asked for.
 */
export async function withReportFiles<T>(
  wanted: readonly ReportFile[],
  inputs: readonly (string | undefined)[],
  work: (write: (flag: string, content: () => Promise<string> | string) => Promise<void>) => Promise<T>,
): Promise<T> {
  const taken = new Set(inputs.flatMap((path) => (path === undefined ? [] : resolve(path))));
  const files = new Map<string, AtomicFile>();
  try {
    for (const { flag, path, isGuarded = false } of wanted) {
      if (path === undefined) continue;
      if (path === "" || path === "-") throw usageError(`--${flag} needs the name of a file`);
      if (taken.size === taken.add(resolve(path)).size)
        throw usageError(`--${flag} would overwrite ${path}, which this command also uses`);
      if (isGuarded && existsSync(path)) await confirm(`overwrite ${path}`, false);
      files.set(flag, await AtomicFile.create(path));
    }
    return await work(async (flag, content) => {
      await files.get(flag)?.append(await content());
      await files.get(flag)?.commit();
    });
  } finally {
    for (const file of files.values()) await file.discard();
  }
}
