// Compiles the library, bundles the command line, and writes oclif's manifest, which oclif trusts even if stale.
import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Plugin, settings } from "@oclif/core";
import { build } from "esbuild";
import { bundle } from "./bundle.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifestPath = join(root, "oclif.manifest.json");
rmSync(join(root, "dist"), { recursive: true, force: true });
rmSync(manifestPath, { force: true });

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const options = process.argv.includes("--no-check") ? ["--noCheck"] : [];
const { status } = spawnSync(process.execPath, [tsc, "--project", root, ...options], { stdio: "inherit" });
if (status !== 0) process.exit(status ?? 1);

// The script and the style that each HTML report carries.
await build({
  absWorkingDir: root,
  entryPoints: ["src/browser/report.ts", "src/browser/report.css"],
  outdir: "dist/browser",
  bundle: true,
  minify: true,
});

settings.enableAutoTranspile = false;
const plugin = new Plugin({ root, type: "core", ignoreManifest: true, errorOnManifestCreate: true });
await plugin.load();
writeFileSync(manifestPath, JSON.stringify(plugin.manifest));
await bundle(root, Object.keys(plugin.manifest.commands));
