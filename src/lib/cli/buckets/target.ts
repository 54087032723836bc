import { lstat, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { usageError } from "../../values/errors.js";

/** Where an object goes. Of its name only the last part counts, so a name cannot lead out of the folder. */
export async function targetOf(name: string, output: string | undefined): Promise<string> {
  const isFolder =
    output === undefined ||
    /[/\\]$/.test(output) ||
    (await stat(output).catch(() => undefined))?.isDirectory();
  if (!isFolder) return resolve(output);
  const base = name.split(process.platform === "win32" ? /[/\\:]/ : /[/\\]/).at(-1) ?? "";
  const path = resolve(join(output ?? ".", base));
  const hint = "Name the file with -O.";
  if (/^\.{0,2}$|\p{Cc}/u.test(base)) throw usageError(`"${name}" does not end in a file name`, hint);
  if ((await lstat(path).catch(() => undefined))?.isSymbolicLink())
    throw usageError(`${path} is a symbolic link`, hint);
  return path;
}
