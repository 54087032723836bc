import { mkdir, readdir, symlink } from "node:fs/promises";
import { join, resolve } from "node:path";
import { CONTEXT_VARIABLE, SETTING_LIST } from "../client/settings/table.js";
import { configHome } from "../values/directories.js";

const CONNECTION_VARIABLES = new Set([
  CONTEXT_VARIABLE,
  "NATS_SYS_URL",
  ...SETTING_LIST.map(({ variable }) => variable),
]);

/**
 * This process's environment, with nothing left of the user's own NATS connection. The selected context is a
 * file, so the configuration directory is replaced by one that links to everything in theirs but `nats`.
 */
export async function isolatedEnvironment(directory: string): Promise<Record<string, string>> {
  const [theirs, ours] = [resolve(configHome(process.env)), join(directory, "config")];
  await mkdir(ours);
  for (const name of await readdir(theirs).catch(() => [])) {
    // Windows may not allow links; other tools then start from their defaults.
    if (name !== "nats") await symlink(join(theirs, name), join(ours, name)).catch(() => undefined);
  }
  const kept = Object.entries(process.env).flatMap(([name, value]) =>
    value === undefined || CONNECTION_VARIABLES.has(name) ? [] : [[name, value] as const],
  );
  return { ...Object.fromEntries(kept), XDG_CONFIG_HOME: ours };
}
