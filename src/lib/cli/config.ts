// The two ways to load oclif. Nothing may import it before one of them has run: without HOME or SHELL it looks
// the user up, and crashes under a container's UID that has no passwd entry.
import type { Config } from "@oclif/core";
import { homeDirectory } from "../values/directories.js";
import { PACKAGE_ROOT } from "../values/package.js";

const OPTIONS = { root: PACKAGE_ROOT, userPlugins: false, devPlugins: false };

/** Enough to run a command. */
export async function bareConfig(): Promise<Config> {
  return new (await configClass())(OPTIONS);
}

/** With the manifest, which help and completion need. */
export async function loadConfig(): Promise<Config> {
  process.env.SHELL ||= "sh";
  return (await configClass()).load(OPTIONS);
}

async function configClass(): Promise<typeof Config> {
  process.env.HOME ||= homeDirectory(process.env);
  return (await import("./oclif.js")).Config;
}
