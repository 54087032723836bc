import { describe, expect, it } from "vitest";
import { parseCommandLine } from "../../src/lib/cli/argv.js";
import { helpPage } from "../../src/lib/cli/help.js";
import { loadConfig } from "../../src/lib/cli/config.js";
import { buildTree, commandLineOf, namesOf } from "../../src/lib/cli/tree.js";

const config = await loadConfig();
const root = buildTree(config);
const everyNode = (node) => [node, ...node.children.flatMap(everyNode)];
const nodes = everyNode(root).map((node) => [commandLineOf(node), node]);

/** The words of an example from `nats` up to a pipe or a redirection. */
function argvOf(example) {
  const words = example.match(/(?:'[^']*'|"[^"]*"|\S)+/g);
  const rest = words.slice(words.indexOf("nats") + 1);
  const end = rest.findIndex((word) => /^(\|\|?|>|<|&&)$/.test(word));
  return rest.slice(0, end < 0 ? undefined : end).map((word) => word.replace(/['"]/g, ""));
}

describe.each(nodes)("%s", (_line, node) => {
  it("has a help page with examples, and names that do not clash", () => {
    expect(helpPage(node, config, { maxWidth: 110, stripAnsi: true })).toMatch(
      /^\w[^]*EXAMPLES.*\n {2}# .*\n {2}\$ /,
    );
    const names = node.children.flatMap(namesOf);
    expect(names).toEqual([...new Set(names)]);
  });

  if (!node.command) return;

  it("steers clear of oclif's traps, and has examples that parse", async () => {
    const command = await node.command.load();
    const flags = Object.entries({ ...command.baseFlags, ...command.flags });
    expect(command.enableJsonFlag).toBeFalsy();
    expect(command.flags.json?.char).toBe("j");
    expect(Object.entries(command.args).filter(([, arg]) => !arg.ignoreStdin)).toEqual([]);
    expect(flags.filter(([, flag]) => flag.multiple && !flag.multipleNonGreedy)).toEqual([]);

    const spellings = flags.flatMap(([name, { char, aliases }]) =>
      [name, char, aliases].flat().filter(Boolean),
    );
    expect(spellings).toEqual([...new Set(spellings)]);
    expect(Object.keys(command.flags).filter((name) => name in command.baseFlags)).toEqual([]);
    for (const example of command.examples)
      expect(parseCommandLine(root, argvOf(example.command)), example.command).toMatchObject({
        action: "run",
        node: { words: node.words },
      });
  });
});
