import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { loadConfig } from "../../src/lib/cli/config.js";
import { packSyntax, unpackSyntax } from "../../src/lib/cli/syntax.js";
import { buildTree, commandsUnder } from "../../src/lib/cli/tree.js";
import { ok, ROOT, run } from "../support/cli.js";
import { tempDirectory } from "../support/files.js";

/** What it takes to load the bundle, with the new times that npm gives each file. */
function copyOfPackage() {
  const root = tempDirectory();
  const filter = (path) => !/bundle.(?!cli\.)/.test(path);
  for (const path of ["package.json", "dist/lib/cli/launch.cjs", "dist/bundle"])
    cpSync(join(ROOT, path), join(root, path), { recursive: true, filter });
  return root;
}

async function usesCache(cwd, first = "") {
  const program = `${first}
    const { loadBundle, scripts } = require("./dist/lib/cli/launch.cjs");
    loadBundle("cli");
    console.log([...scripts.values()].map((script) => script.cachedDataRejected === false))`;
  return (await ok(run([process.execPath, "-e", program], { cwd }))).json;
}

it("compiled code is used only by the Node that made it, for the source that it was made from", async () => {
  const root = copyOfPackage();
  const posing = (name) => `Object.defineProperty(process, "${name}", { value: "other" });`;
  expect(await usesCache(root)).toEqual([true]);
  expect(await usesCache(root, posing("version"))).toEqual([false]);
  expect(await usesCache(root, posing("arch"))).toEqual([false]);

  const bundle = join(root, "dist/bundle/cli.cjs");
  writeFileSync(bundle, readFileSync(bundle, "latin1").replace("needs a value", "wants a value"), "latin1");
  expect(await usesCache(root)).toEqual([false]);
});

it("the packed syntax has every flag of the manifest", async () => {
  const tree = buildTree(await loadConfig());
  const packed = JSON.parse(JSON.stringify(packSyntax(tree)));
  const syntaxOf = (root) =>
    commandsUnder(root).map(({ flags }) =>
      Object.values(flags).map(({ name, type, char, aliases, allowNo, options }) => [
        name,
        type,
        char,
        aliases,
        allowNo,
        options,
      ]),
    );
  expect(syntaxOf(unpackSyntax(packed))).toEqual(syntaxOf(tree));
});
