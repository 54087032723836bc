// An esbuild plugin. oclif's index loads all of oclif, and nats.js its cryptography, though most commands need
// little of either. This makes such a `require` happen at its first use.
import { readFile } from "node:fs/promises";

/** As tsc writes an import. */
const REQUIRE = /^(?:const|var) (\w+_\d+) = ((?:__importDefault\()?require\("([^"]+)"\)\)?);$/gm;

function defer(source, isDeferred) {
  const names = [];
  const declared = source.replace(REQUIRE, (line, name, expression, id) => {
    if (!isDeferred(id)) return line;
    names.push(name);
    return `let ${name}$; const ${name} = { get loaded() { return (${name}$ ??= ${expression}); } };`;
  });
  return declared.replace(/\b(\w+_\d+)\./g, (use, name) => (names.includes(name) ? `${use}loaded.` : use));
}

export const lazyRequires = {
  name: "lazy-requires",
  setup(build) {
    const rewrite = (filter, isDeferred) =>
      build.onLoad({ filter }, async ({ path }) => ({
        contents: defer(await readFile(path, "utf8"), isDeferred),
      }));
    rewrite(/@oclif[/\\]core[/\\]lib[/\\].*\.js$/, () => true);
    rewrite(/@nats-io[/\\]nats-core[/\\]lib[/\\].*\.js$/, (id) => id === "./nkeys");
  },
};
