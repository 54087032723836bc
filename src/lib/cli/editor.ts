import { spawnSync } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NatsopsError, usageError } from "../values/errors.js";
import { readTextFile } from "../values/text-file.js";
import { stdinKind } from "./stdin.js";

/** Lets the user edit `text`, and hands the result to `accept`. If that refuses it, the edits are kept. */
export async function editText<T>(
  fileName: string,
  text: string,
  accept: (edited: string, path: string) => T | Promise<T>,
): Promise<T> {
  if (stdinKind() === "withheld") throw usageError("a batch cannot start an editor");
  const editor = process.env.EDITOR || process.env.VISUAL;
  if (!editor) throw usageError("there is no editor to start", "Name one in the variable EDITOR.");

  const directory = await mkdtemp(join(tmpdir(), "natsops-edit-"));
  const path = join(directory, fileName);
  await writeFile(path, text, { mode: 0o600 });
  // EDITOR is a shell command, as for git; the path goes beside it, not into it.
  const { status } =
    process.platform === "win32"
      ? spawnSync(`${editor} "${path}"`, { stdio: "inherit", shell: true })
      : spawnSync("/bin/sh", ["-c", `${editor} "$1"`, "sh", path], { stdio: "inherit" });

  if (status !== 0) {
    await rm(directory, { recursive: true });
    throw new NatsopsError("failed", `the editor (${editor}) failed, so nothing was saved`);
  }
  try {
    const result = await accept(await readTextFile(path, "edited file"), path);
    await rm(directory, { recursive: true });
    return result;
  } catch (error) {
    if (!(error instanceof NatsopsError)) throw error;
    throw usageError(error.message, `Nothing was saved. Your edits are in ${path}`);
  }
}
