// Packs the command line and the database's engine into a file each, with their compiled code beside them.
// src/lib/cli/launch.ts says why.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** What nearly every command loads. The other packages stay outside, and are loaded by those that need them. */
const PACKED = [
  "@oclif/core",
  "@nats-io/nats-core",
  "chalk",
  "fastest-levenshtein",
  "lossless-json",
  "minimatch",
  "p-limit",
  "string-width",
  // The engine's.
  "@duckdb/node-api",
  "yauzl",
];

export async function bundle(root, commandIds) {
  const loaders = commandIds.map((id) => `"${id}": () => import("./commands/${id.replaceAll(":", "/")}.js")`);
  const cli = `export { main } from "./lib/cli/main.js"; export const commands = { ${loaders.join()} };`;
  await pack(root, "cli", cli);
  await pack(root, "engine", 'export { serve } from "./lib/audit/database/engine-process.js";');
}

async function pack(root, name, contents) {
  const { loadBundle, pathOf } = await import("../dist/lib/cli/launch.js");
  const path = pathOf(name);
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const { metafile } = await build({
    absWorkingDir: root,
    stdin: {
      contents,
      resolveDir: join(root, "dist"),
    },
    outfile: path,
    bundle: true,
    format: "cjs",
    platform: "node",
    // oclif would load TypeScript for plugins, which are turned off.
    external: [...Object.keys(dependencies).filter((each) => !PACKED.includes(each)), "typescript"],
    // A script cannot import, but Node can require any module.
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "bundleUrl" },
    banner: { js: '(function (require, bundleUrl) { "use strict"; const module = {};' },
    footer: { js: "return module.exports; })" },
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: "none",
    metafile: true,
    logLevel: "error",
  });
  // esbuild escapes all else, and Node reads Latin-1 several times as fast as UTF-8.
  const source = readFileSync(path, "utf8");
  writeFileSync(
    path,
    source.replace(/[^\0-\x7F]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
  writeFileSync(`${path}.LICENSES.txt`, licencesOf(root, Object.keys(metafile.inputs)));

  // V8 keeps only what it has had to compile.
  const { commands = {}, script, cachePath } = loadBundle(name);
  for (const load of Object.values(commands)) await load();
  writeFileSync(cachePath, script.createCachedData());
}

function licencesOf(root, files) {
  const packages = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...packages].sort().map((directory) => {
    const read = (name) => readFileSync(join(root, directory, name), "utf8");
    const { name, version, license } = JSON.parse(read("package.json"));
    const texts = readdirSync(join(root, directory)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map(read)].join("\n\n");
  });
  return notices.join("\n\n");
}
