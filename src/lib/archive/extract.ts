import { lstatSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { explained, writeFileAtomically } from "../values/atomic-file.js";
import { usageError } from "../values/errors.js";
import type { Artifact } from "./manifest.js";
import type { ArchiveReader } from "./reader.js";

function targetOf(directory: string, { path }: Artifact): string {
  return join(directory, path.replaceAll("\\", "/"));
}

function entryAt(path: string): ReturnType<typeof lstatSync> {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined; // Writing there will say what is wrong.
  }
}

/** The files that extracting would overwrite. Refuses to follow a link that leads out of `directory`. */
export function filesInTheWay(artifacts: readonly Artifact[], directory: string): string[] {
  const checked = new Set([join(directory, ".").replace(/(?<=.)[/\\]$/, ""), "."]);
  const targets = artifacts.map((artifact) => targetOf(directory, artifact));
  for (const target of targets) {
    for (let path = target; !checked.has(path); path = dirname(path)) {
      if (entryAt(path)?.isSymbolicLink())
        throw usageError(`will not extract through the symbolic link ${path}`);
      checked.add(path);
    }
  }
  return targets.filter(entryAt);
}

/** Writes artifacts under `directory`, at their paths in the archive. */
export async function extract(
  reader: ArchiveReader,
  artifacts: readonly Artifact[],
  directory: string,
): Promise<void> {
  for (const artifact of artifacts) {
    const bytes = await reader.read(artifact);
    const target = targetOf(directory, artifact);
    await explained(target, mkdir(dirname(target), { recursive: true }));
    // They can be extracted again, so thousands of them need not each wait for the disk.
    await writeFileAtomically(target, bytes, { durable: false });
  }
}
