// `npm run docs`: writes the references and the JSON Schema from the code. A test fails when one is stale.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { loadConfig } from "../dist/lib/cli/config.js";
import { buildTree, commandLineOf } from "../dist/lib/cli/tree.js";
import { jsonSchema } from "../dist/lib/jetstream/desired/json-schema.js";
import { checkReference, CHECKS_PATH } from "./check-reference.js";

export const REFERENCE_PATH = fileURLToPath(new URL("../docs/commands.md", import.meta.url));
const SCHEMA_PATH = fileURLToPath(new URL("../schema/desired-state.json", import.meta.url));

export async function reference() {
  const config = await loadConfig();
  const { helpPage } = await import("../dist/lib/cli/help.js");
  const root = buildTree(config);
  const commandsOf = (node) => (node.command ? [node] : node.children.flatMap(commandsOf));
  const commands = commandsOf(root).sort((a, b) => (commandLineOf(a) < commandLineOf(b) ? -1 : 1));

  const link = (node) => `[${commandLineOf(node)}](#${commandLineOf(node).replaceAll(" ", "-")})`;
  const section = (node) => {
    const page = stripVTControlCharacters(helpPage(node, config, { maxWidth: 110, stripAnsi: true }));
    const own = node === root ? page : page.slice(0, page.lastIndexOf("GLOBAL FLAGS"));
    return `## ${commandLineOf(node)}\n\n\`\`\`\n${own.trimEnd()}\n\`\`\`\n`;
  };
  return [
    "# Commands\n\nGenerated from the help pages by `npm run docs`.\n",
    "| command | what it does |\n| --- | --- |",
    ...commands.map((node) => `| ${link(node)} | ${node.command.summary} |`),
    "",
    ...[root, ...commands].map(section),
  ].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(REFERENCE_PATH, await reference());
  writeFileSync(CHECKS_PATH, checkReference());
  writeFileSync(SCHEMA_PATH, `${JSON.stringify(jsonSchema(), null, 2)}\n`);
}
