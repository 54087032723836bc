import { existsSync, realpathSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, delimiter, join } from "node:path";
import type { Environment } from "../../values/directories.js";
import { PACKAGE_ROOT } from "../../values/package.js";
import type { Shell } from "./shells.js";

/** The script for both names of the program, which was started as `program`. */
export async function completionScript(shell: Shell, program: string, env: Environment): Promise<string> {
  const script = await readFile(join(PACKAGE_ROOT, "completions", `nats.${shell}`), "utf8");
  return isBesideNatscli(program, env) ? script.replaceAll(" nats natsops", " natsops") : script;
}

/** Then `nats` keeps the completion that it has. */
function isBesideNatscli(program: string, { PATH = "" }: Environment): boolean {
  if (basename(program) !== "natsops") return false;
  const nats = PATH.split(delimiter)
    .map((directory) => join(directory, "nats"))
    .find(existsSync);
  return nats !== undefined && realpathSync(nats) !== realpathSync(program);
}
