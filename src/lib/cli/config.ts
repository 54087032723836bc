import type { Config } from "@oclif/core";
import { homeDirectory } from "../values/directories.js";
import { PACKAGE_ROOT } from "../values/package.js";

/** Loads oclif. Nothing may import it before this has run. */
export async function loadConfig(): Promise<Config> {
  // Without these, oclif looks the user up, and crashes under a container's UID that has no passwd entry.
  const stopgaps = Object.entries({ SHELL: "sh", HOME: homeDirectory(process.env) }).filter(
    ([name]) => !process.env[name],
  );
  for (const [name, value] of stopgaps) process.env[name] = value;
  try {
    const oclif = await import("@oclif/core");
    oclif.settings.enableAutoTranspile = false;
    return await oclif.Config.load({ root: PACKAGE_ROOT, userPlugins: false, devPlugins: false });
  } finally {
    for (const [name] of stopgaps) Reflect.deleteProperty(process.env, name);
  }
}
