import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { type FileHandle, open, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { NatsopsError, reasonOf, usageError } from "./errors.js";

const OWNER_ONLY = 0o600;
const unfinished = new Set<string>();

process.on("exit", () => {
  for (const path of unfinished) rmSync(path, { force: true });
});

/** A file that appears whole or not at all: it is written beside its place, then renamed into it. */
export class AtomicFile {
  private constructor(
    private readonly path: string,
    private readonly partialPath: string,
    private readonly handle: FileHandle,
  ) {}

  static async create(path: string, mode: number = OWNER_ONLY): Promise<AtomicFile> {
    // A rename would replace a device or a symbolic link itself, rather than write through it.
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) {
      throw usageError(
        `cannot write ${path}: it is ${existing.isDirectory() ? "a directory" : "not a regular file"}`,
      );
    }
    const target = existing ? await realpath(path) : path;
    const partialPath = join(dirname(target), `.natsops-${randomBytes(6).toString("hex")}.partial`);
    const handle = await explained(path, open(partialPath, "wx", mode));
    unfinished.add(partialPath);
    return new AtomicFile(target, partialPath, handle);
  }

  async append(data: Uint8Array | string): Promise<void> {
    await explained(this.path, this.handle.writeFile(data));
  }

  /** In one system call, where the system takes them all. */
  async appendAll(pieces: readonly Uint8Array[]): Promise<void> {
    const { bytesWritten } = await explained(this.path, this.handle.writev(pieces));
    if (bytesWritten < pieces.reduce((sum, { length }) => sum + length, 0))
      await this.append(Buffer.concat(pieces).subarray(bytesWritten));
  }

  /** With `durable`, the default, the content is on disk before the name is. */
  async commit({ durable = true } = {}): Promise<void> {
    if (durable) await explained(this.path, this.handle.sync());
    await explained(this.path, this.handle.close());
    await explained(this.path, rename(this.partialPath, this.path));
    unfinished.delete(this.partialPath);
  }

  /** Does nothing after `commit`, so it can stand in a `finally`. */
  async discard(): Promise<void> {
    if (!unfinished.delete(this.partialPath)) return;
    await this.handle.close().catch(() => undefined);
    await rm(this.partialPath, { force: true });
  }
}

export async function writeFileAtomically(
  path: string,
  data: Uint8Array | string,
  options: { mode?: number; durable?: boolean } = {},
): Promise<void> {
  const file = await AtomicFile.create(path, options.mode);
  try {
    await file.append(data);
    await file.commit(options);
  } finally {
    await file.discard();
  }
}

/** Turns the failure of a step in writing `path` into an error that names it. */
export async function explained<T>(path: string, step: Promise<T>): Promise<T> {
  try {
    return await step;
  } catch (cause) {
    throw new NatsopsError("failed", `cannot write ${path}: ${reasonOf(cause)}`, { cause });
  }
}
