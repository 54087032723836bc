// Starts the bundles that scripts/bundle.js makes. Node needs longer to load and compile some 350 modules than
// most commands need to run, and Node 20 keeps no compiled code by itself.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import type { serve } from "../audit/database/engine-process.js";
import type { CommandLoaders, main } from "./main.js";

interface Bundles {
  cli: { main: typeof main; commands: CommandLoaders };
  engine: { serve: typeof serve };
}

export function pathsOf(name: keyof Bundles): Record<"source" | "cache", string> {
  const source = fileURLToPath(new URL(`${name}.bundle.cjs`, import.meta.url));
  return { source, cache: `${source}.cache` };
}

/** Another Node than the one that made the cache ignores it. */
export function loadBundle<Name extends keyof Bundles>(name: Name): Bundles[Name] & { script: Script } {
  const { source, cache } = pathsOf(name);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(source, "latin1"), { filename: source, cachedData });
  const start = script.runInThisContext() as (require: NodeJS.Require, url: string) => Bundles[Name];
  return { ...start(createRequire(import.meta.url), import.meta.url), script };
}
