// Packs the command line into one file, with its compiled code beside it. src/lib/cli/launch.ts says why.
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
];

export async function bundle(root, commandIds) {
  const { BUNDLE_PATH, CODE_CACHE_PATH, loadBundle } = await import("../dist/lib/cli/launch.js");
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const loaders = commandIds.map((id) => `"${id}": () => import("./commands/${id.replaceAll(":", "/")}.js")`);
  const { metafile } = await build({
    absWorkingDir: root,
    stdin: {
      contents: `export { main } from "./lib/cli/main.js"; export const commands = { ${loaders.join()} };`,
      resolveDir: join(root, "dist"),
    },
    outfile: BUNDLE_PATH,
    bundle: true,
    format: "cjs",
    platform: "node",
    // oclif would load TypeScript for plugins, which are turned off.
    external: [...Object.keys(dependencies).filter((name) => !PACKED.includes(name)), "typescript"],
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
  const source = readFileSync(BUNDLE_PATH, "utf8");
  writeFileSync(
    BUNDLE_PATH,
    source.replace(/[^\0-\x7F]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
  writeFileSync(`${BUNDLE_PATH}.LICENSES.txt`, licencesOf(root, Object.keys(metafile.inputs)));

  // V8 keeps only what it has had to compile.
  const { commands, script } = loadBundle();
  for (const load of Object.values(commands)) await load();
  writeFileSync(CODE_CACHE_PATH, script.createCachedData());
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
