import { resolve } from "node:path";
import { Database } from "../../audit/database/database.js";
import type { EngineOptions, Epoch } from "../../audit/database/engine.js";
import type { Output } from "../../output/output.js";
import { count } from "../../values/words.js";

/** A file that is named twice, as overlapping globs do, is still one capture. */
export function distinctFiles(paths: readonly string[]): string[] {
  return [...new Map(paths.map((path) => [resolve(path), path])).values()];
}

/** Calls `work` with an index of the archives, and their epochs in the same order. */
export async function withIndex<T>(
  output: Output,
  archives: readonly string[],
  options: Partial<EngineOptions>,
  work: (database: Database, epochs: Epoch[]) => Promise<T>,
): Promise<T> {
  const database = new Database(options);
  try {
    const epochs: Epoch[] = [];
    for (const path of archives) {
      output.progress?.update(`Indexing ${path}`, epochs.length, archives.length);
      const epoch = await database.call("add", path);
      for (const warning of epoch.warnings) output.warn(warning);
      epochs.push(epoch);
    }
    return await work(database, epochs);
  } finally {
    output.progress?.clear();
    await database.close();
  }
}

export function warnOfGaps(output: Output, epochs: readonly Epoch[]): void {
  for (const { path, gaps } of epochs.filter((each) => each.gaps.length > 0))
    output.warn(`${path} has ${count(gaps.length, "gap")}; see them in hx.gaps`);
}
