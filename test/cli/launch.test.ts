import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ok, ROOT, run } from "../support/cli.js";
import { tempDirectory } from "../support/files.js";

/** What it takes to load the bundle, with the new times that npm gives each file. */
function copyOfPackage() {
  const root = tempDirectory();
  for (const path of ["package.json", "dist/lib/cli"])
    cpSync(join(ROOT, path), join(root, path), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  return root;
}

async function usesCache(cwd, first = "") {
  const program = `${first}
    const { loadBundle } = await import("./dist/lib/cli/launch.js");
    console.log(loadBundle("cli").script.cachedDataRejected === false)`;
  return (await ok(run([process.execPath, "--input-type=module", "-e", program], { cwd }))).json;
}

it("compiled code is used only by the Node that made it, for the source that it was made from", async () => {
  const root = copyOfPackage();
  const posing = (name) => `Object.defineProperty(process, "${name}", { value: "other" });`;
  expect(await usesCache(root)).toBe(true);
  expect(await usesCache(root, posing("version"))).toBe(false);
  expect(await usesCache(root, posing("arch"))).toBe(false);

  const bundle = join(root, "dist/lib/cli/cli.bundle.cjs");
  writeFileSync(bundle, readFileSync(bundle, "latin1").replace("needs a value", "wants a value"), "latin1");
  expect(await usesCache(root)).toBe(false);
});
