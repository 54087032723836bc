import type { Command, Config } from "@oclif/core";

export type FlagSpec = Command.Flag.Cached;

/** What it takes to read a flag. */
export interface FlagSyntax extends Pick<FlagSpec, "name" | "type" | "char" | "aliases" | "exclusive"> {
  allowNo?: boolean;
  options?: readonly string[];
}

interface WithFlags<Flag> {
  flags: Record<string, Flag> | Flag[];
}

export type SyntaxNode = CommandNode<WithFlags<FlagSyntax>>;

/** A topic or a command. The root is the topic with no words. */
export interface CommandNode<C = Command.Loadable> {
  words: string[];
  /** What else its last word may be typed as. */
  otherNames: string[];
  children: CommandNode<C>[];
  command?: C;
}

function otherNamesOf(declaration: unknown): string[] {
  return (declaration as { otherNames?: string[] } | undefined)?.otherNames ?? [];
}

/**
 * oclif has no aliases for topics, so both kinds are declared as `otherNames` and resolved level by level:
 * a command's on its class, a topic's in package.json.
 */
export function buildTree(config: Config): CommandNode {
  const root: CommandNode = { words: [], otherNames: [], children: [] };
  for (const command of config.commands) {
    let node = root;
    for (const word of command.id.split(/[: ]/)) {
      const words = [...node.words, word];
      let child = node.children.find((each) => each.words.at(-1) === word);
      if (!child) {
        child = {
          words,
          otherNames: otherNamesOf(config.pjson.oclif.topics?.[words.join(":")]),
          children: [],
        };
        node.children.push(child);
      }
      node = child;
    }
    Object.assign(node, { command, otherNames: otherNamesOf(command) });
  }
  return root;
}

export function namesOf({ words, otherNames }: CommandNode<unknown>): string[] {
  return [...words.slice(-1), ...otherNames];
}

export function commandsUnder<C>(node: CommandNode<C>): C[] {
  return node.command ? [node.command] : node.children.flatMap(commandsUnder);
}

export function flagsUnder<Flag>(node: CommandNode<WithFlags<Flag>>): Flag[] {
  return commandsUnder(node).flatMap((command) => Object.values(command.flags));
}

export function nodeAt(root: CommandNode, words: readonly string[]): CommandNode {
  return words.reduce(
    (node, word) => node.children.find((child) => child.words.at(-1) === word) ?? node,
    root,
  );
}

export function commandLineOf({ words }: CommandNode<unknown>): string {
  return ["nats", ...words].join(" ");
}
