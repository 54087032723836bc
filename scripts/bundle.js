// Packs the command line and the database's engine into dist/bundle, each file with its compiled code beside it.
// src/lib/cli/launch.ts says why.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build, transform } from "esbuild";
import { lazyRequires } from "./lazy-requires.js";
import { rehearse } from "./rehearsal.js";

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

/** With all that they import, these go into the first file: most commands need them, and each file costs time. */
const CORE = ["<stdin>", "lib/cli/oclif.js", "lib/client/connection.js", "commands/stream/info.js"];

export async function bundle(root, commandIds) {
  const [{ loadConfig }, { buildTree }, { packSyntax }, launch] = await Promise.all(
    ["config", "tree", "syntax", "launch"].map((name) => import(`../dist/lib/cli/${name}.js`)),
  );
  const loaders = commandIds.map((id) => `"${id}": () => import("./commands/${id.replaceAll(":", "/")}.js")`);
  const syntax = JSON.stringify(packSyntax(buildTree(await loadConfig())));
  const entries = {
    cli: `export { main } from "./lib/cli/main.js";
      export const program = { commands: { ${loaders.join()} }, syntax: JSON.parse(${JSON.stringify(syntax)}) };`,
    engine: 'export { serve } from "./lib/audit/database/engine-process.js";',
  };

  const directory = launch.BUNDLE_DIRECTORY;
  mkdirSync(directory);
  const inputs = [];
  for (const [name, contents] of Object.entries(entries)) {
    const { outputFiles, metafile } = await split(root, directory, name, contents);
    inputs.push(...Object.keys(metafile.inputs));
    const core = coreOf(metafile.outputs);
    const files = new Map();
    for (const { path, text } of outputFiles) {
      const file = core.has(basename(path)) ? `${name}.cjs` : basename(path);
      files.set(file, `${files.get(file) ?? ""}"./${basename(path)}": ${await asChunk(text)},\n`);
    }
    for (const [file, chunks] of files) writeFileSync(join(directory, file), `({${chunks}})`);
  }
  await cacheCode(launch);
  writeFileSync(join(directory, "LICENSES.txt"), licencesOf(root, inputs));

  // For bin/, which is CommonJS.
  await build({
    entryPoints: [join(root, "dist/lib/cli/launch.js")],
    outfile: join(root, "dist/lib/cli/launch.cjs"),
    format: "cjs",
    define: { "import.meta.url": "ownUrl" },
    banner: { js: 'const ownUrl = require("node:url").pathToFileURL(__filename).href;' },
  });
}

async function cacheCode({ BUNDLE_DIRECTORY, load, loadBundle, scripts }) {
  await rehearse(loadBundle("cli"));
  for (const file of readdirSync(BUNDLE_DIRECTORY)) load(`./${file}`);
  for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
}

function coreOf(outputs) {
  const isCore = (path) => CORE.some((entry) => outputs[path].entryPoint?.includes(entry));
  const core = new Set(Object.keys(outputs).filter(isCore));
  for (const output of core)
    for (const { path, kind, external } of outputs[output].imports)
      if (kind === "import-statement" && !external) core.add(path);
  return new Set([...core].map((path) => basename(path)));
}

/** Every command gets a file, and so does whatever a set of them shares. esbuild does that only for ES modules. */
function split(root, outdir, name, contents) {
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return build({
    absWorkingDir: root,
    stdin: { contents, resolveDir: join(root, "dist") },
    outdir,
    entryNames: name,
    outExtension: { ".js": ".cjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    // oclif would load TypeScript for plugins, which are turned off.
    external: [...Object.keys(dependencies).filter((each) => !PACKED.includes(each)), "typescript"],
    plugins: [lazyRequires],
    // That check loads semver, to read a package.json that a bundle does not have.
    define: { "process.env.OCLIF_DISABLE_ENGINE_WARNING": '"true"' },
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "error",
  });
}

async function asChunk(module) {
  const { code } = await transform(module, {
    format: "cjs",
    // A script cannot import, but Node can require any module.
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "bundleUrl" },
    banner: 'function (require, bundleUrl) { "use strict"; const module = {};',
    footer: "return module.exports; }",
    minifyWhitespace: true,
    lineLimit: 200,
    logLevel: "error",
  });
  // esbuild escapes all else, and Node reads Latin-1 several times as fast as UTF-8.
  return code.replace(/[^\0-\x7F]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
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
