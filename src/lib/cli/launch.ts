// Starts the bundles that scripts/bundle.js makes. Node needs longer to load and compile some 350 modules than
// most commands need to run, and Node 20 keeps no compiled code by itself.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import type { serve } from "../audit/database/engine-process.js";
import type { CommandLoaders } from "./dispatch.js";
import type { main } from "./main.js";

interface Bundles {
  cli: { main: typeof main; commands: CommandLoaders };
  engine: { serve: typeof serve };
}

export function pathOf(name: keyof Bundles): string {
  return fileURLToPath(new URL(`${name}.bundle.cjs`, import.meta.url));
}

export function loadBundle<Name extends keyof Bundles>(
  name: Name,
): Bundles[Name] & { script: Script; cachePath: string } {
  const filename = pathOf(name);
  const source = readFileSync(filename);
  // V8 checks only its own version and the source's length. It would run the old code of a patched bundle, or
  // code from another processor or a Node with other patches.
  const key = [process.version, process.platform, process.arch, crc32(source).toString(16)].join("-");
  const cachePath = `${filename}.${key}.cache`;
  const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined;
  const script = new Script(source.toString("latin1"), { filename, cachedData });
  const start = script.runInThisContext() as (require: NodeJS.Require, url: string) => Bundles[Name];
  return { ...start(createRequire(import.meta.url), import.meta.url), script, cachePath };
}
