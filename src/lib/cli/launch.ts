// Starts the bundle that scripts/bundle.js makes. Node needs longer to load and compile some 350 modules than
// most commands need to run, and Node 20 keeps no compiled code by itself.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import type { CommandLoaders, main } from "./main.js";

export const BUNDLE_PATH = fileURLToPath(new URL("bundle.cjs", import.meta.url));
export const CODE_CACHE_PATH = `${BUNDLE_PATH}.cache`;

interface Bundle {
  main: typeof main;
  commands: CommandLoaders;
}

/** Another Node than the one that made the cache ignores it. */
export function loadBundle(): Bundle & { script: Script } {
  const cachedData = existsSync(CODE_CACHE_PATH) ? readFileSync(CODE_CACHE_PATH) : undefined;
  const script = new Script(readFileSync(BUNDLE_PATH, "latin1"), { filename: BUNDLE_PATH, cachedData });
  const start = script.runInThisContext() as (require: NodeJS.Require, url: string) => Bundle;
  return { ...start(createRequire(import.meta.url), import.meta.url), script };
}
