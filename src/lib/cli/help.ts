import { stripVTControlCharacters } from "node:util";
import { type Command, CommandHelp, type Config, Help } from "@oclif/core";
import type { Output } from "../output/output.js";
import { loadConfig } from "./config.js";
import { GLOBAL_GROUP } from "./flags.js";
import {
  buildTree,
  commandLineOf,
  type CommandNode,
  commandsUnder,
  type FlagSpec,
  flagsUnder,
  nodeAt,
} from "./tree.js";

const WIDTH = 110;

interface Layout {
  maxWidth: number;
  stripAnsi: boolean;
}

function isGlobal(flag: FlagSpec): boolean {
  return flag.helpGroup === GLOBAL_GROUP;
}

/** An example is never wrapped, so that it can be copied. */
function exampleLines(examples: readonly Command.Example[]): string {
  return examples
    .map((example) =>
      typeof example === "string" ? `  $ ${example}` : `  # ${example.description}\n  $ ${example.command}`,
    )
    .join("\n\n");
}

/** oclif's page for one command, with a short usage line and without the global flags. */
class CommandPage extends CommandHelp {
  flagRows(flags: FlagSpec[]): [string, string | undefined][] {
    return this.flags(flags) ?? [];
  }

  protected override defaultUsage(): string {
    const args = Object.values(this.command.args).map(
      (arg) => this.arg(arg) + (this.command.strict === false ? "..." : ""),
    );
    return [this.command.id, "[FLAGS]", ...args].join(" ");
  }
}

function pageOf(command: Command.Loadable, node: CommandNode, config: Config, layout: Layout): CommandPage {
  const own = Object.entries(command.flags).filter(([, flag]) => !isGlobal(flag));
  // oclif misaligns a list whose first flag has no short form.
  const flags = Object.fromEntries(own.sort(([, a], [, b]) => Number(!a.char) - Number(!b.char)));
  const shown = { ...command, id: node.words.join(" "), flags, examples: [], summary: undefined };
  return new CommandPage(shown, config, { ...layout, flagSortOrder: "none" });
}

export function summaryOf(node: CommandNode, config: Config): string {
  if (node.words.length === 0) return String(config.pjson.description);
  return node.command?.summary ?? config.pjson.oclif.topics?.[node.words.join(":")]?.description ?? "";
}

/** The help page of a command, of a topic, or of the whole program. */
export function helpPage(node: CommandNode, config: Config, layout: Layout): string {
  const formatter = new Help(config, layout);
  const commands = commandsUnder(node);
  const sections = [formatter.wrap(summaryOf(node, config))];

  if (node.command) {
    sections.push(pageOf(node.command, node, config, layout).generate());
  } else {
    const children = node.children.map((child): [string, string] => [
      child.words.at(-1) ?? "",
      summaryOf(child, config),
    ]);
    sections.push(formatter.section("USAGE", `$ ${commandLineOf(node)} COMMAND [FLAGS]`));
    sections.push(formatter.section("COMMANDS", children.sort()));
  }
  if (node.otherNames.length > 0) sections.push(formatter.section("ALIASES", node.otherNames.join(", ")));

  const examples =
    node.command?.examples ?? node.children.flatMap((child) => commandsUnder(child)[0]?.examples?.[0] ?? []);
  sections.push(`${formatter.section("EXAMPLES", "").trimEnd()}\n${exampleLines(examples)}`);

  const globals = [
    ...new Map(
      flagsUnder(node)
        .filter(isGlobal)
        .map((flag) => [flag.name, flag]),
    ).values(),
  ];
  const [anyCommand] = commands;
  const globalHelp =
    node.words.length === 0 && anyCommand
      ? pageOf(anyCommand, node, config, layout).flagRows(globals)
      : "--server, --context, --timeout and the other connection flags go anywhere on the line. See: nats --help";
  sections.push(formatter.section("GLOBAL FLAGS", globalHelp));
  return `${sections.join("\n\n")}\n`;
}

export async function showHelp(words: readonly string[], output: Output): Promise<void> {
  const config = await loadConfig();
  const maxWidth = Math.min(process.stdout.columns || WIDTH, WIDTH);
  const page = helpPage(nodeAt(buildTree(config), words), config, { maxWidth, stripAnsi: false });
  return output.write(output.isTerminal && !process.env.NO_COLOR ? page : stripVTControlCharacters(page));
}
