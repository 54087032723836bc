// The command tree with only what it takes to read a line. The build puts it into the bundle, as loading
// oclif's manifest, with every help text, would take a fifth of a command's time.
import type { CommandNode, FlagSyntax, SyntaxNode } from "./tree.js";

export interface PackedSyntax {
  flags: FlagSyntax[];
  /** A command is the indexes of its flags. */
  root: CommandNode<number[]>;
}

const KEPT = ["name", "type", "char", "aliases", "allowNo", "options", "exclusive"];

function mapCommands<From, To>(node: CommandNode<From>, map: (command: From) => To): CommandNode<To> {
  const children = node.children.map((child) => mapCommands(child, map));
  return { ...node, children, command: node.command && map(node.command) };
}

export function packSyntax(tree: SyntaxNode): PackedSyntax {
  const indexes = new Map<string, number>();
  const root = mapCommands(tree, ({ flags }) =>
    Object.values(flags).map((flag) => {
      const text = JSON.stringify(flag, KEPT);
      if (!indexes.has(text)) indexes.set(text, indexes.size);
      return indexes.get(text) as number;
    }),
  );
  return { flags: [...indexes.keys()].map((text) => JSON.parse(text) as FlagSyntax), root };
}

export function unpackSyntax({ flags, root }: PackedSyntax): SyntaxNode {
  return mapCommands(root, (indexes) => ({
    get flags() {
      return indexes.map((index) => flags[index] as FlagSyntax);
    },
  }));
}
