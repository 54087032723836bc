// Starts the bundles that scripts/bundle.js makes. Node needs longer to load and compile some 350 modules than
// most commands need to run, and Node 20 keeps no compiled code by itself.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import type { serve } from "../audit/database/engine-process.js";
import type { main, Program } from "./main.js";

interface Bundles {
  cli: { main: typeof main; program: Program };
  engine: { serve: typeof serve };
}

type Require = (id: string) => unknown;
/** Returns its exports. A file has the chunk of its own name, and may have others. */
type Chunk = (require: Require, importMetaUrl: string) => unknown;

export const BUNDLE_DIRECTORY = fileURLToPath(new URL("../../bundle/", import.meta.url));
/** Those that have been read, by where their compiled code belongs. */
export const scripts = new Map<string, Script>();

const chunks: Record<string, Chunk> = {};
const exported = new Map<string, unknown>();
const requirePackage: Require = createRequire(import.meta.url);

export function loadBundle<Name extends keyof Bundles>(name: Name): Bundles[Name] {
  return load(`./${name}.cjs`) as Bundles[Name];
}

export function load(id: string): unknown {
  if (!id.startsWith("./")) return requirePackage(id);
  if (!exported.has(id)) {
    if (!(id in chunks)) Object.assign(chunks, evaluate(BUNDLE_DIRECTORY + id.slice(2)));
    // This file is as deep in the package as the one that finds its root by its own place.
    exported.set(id, (chunks[id] as Chunk)(load, import.meta.url));
  }
  return exported.get(id);
}

function evaluate(filename: string): unknown {
  const source = readFileSync(filename);
  // V8 checks only its own version and the source's length. It would run the old code of a patched bundle, or
  // code from another processor or a Node with other patches.
  const key = [process.version, process.platform, process.arch, crc32(source).toString(16)].join("-");
  const cachePath = `${filename}.${key}.cache`;
  const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined;
  const script = new Script(source.toString("latin1"), { filename, cachedData });
  scripts.set(cachePath, script);
  return script.runInThisContext();
}
