import { type NatsopsError, usageError } from "../values/errors.js";
import { closest } from "../values/words.js";
import { commandLineOf, type SyntaxNode, type FlagSyntax, flagsUnder, namesOf } from "./tree.js";

/** Marks a flag's value, so that oclif cannot take `-secret` for a flag. No real argument can hold a NUL. */
export const VALUE_MARK = "\0";

export type Invocation =
  | { action: "version" }
  | { action: "help"; node: SyntaxNode }
  | { action: "run"; node: SyntaxNode; argv: string[] };

const SWITCH_VALUES: Record<string, boolean> = {
  true: true,
  t: true,
  1: true,
  false: false,
  f: false,
  0: false,
};

export function isFlag(token: string): boolean {
  return token.startsWith("-") && token !== "-" && !/^-\.?\d/.test(token);
}

/**
 * Reads a command line as natscli does, with flags anywhere and aliases at each level, and writes it out in
 * the one form that oclif cannot misread: long flags, each value marked, and the arguments after `--`.
 * `onWord` hears of each topic on the way, even if the line then turns out to be wrong.
 */
export function parseCommandLine(
  root: SyntaxNode,
  argv: readonly string[],
  onWord?: (node: SyntaxNode) => void,
): Invocation {
  const { node, rest, asked } = findCommand(root, argv, onWord);
  if (asked === "version") return { action: "version" };
  if (asked === "help") return { action: "help", node };

  const flags = flagsUnder(node);
  const canonical: string[] = [];
  const args: string[] = [];
  for (let token; (token = rest.shift()) !== undefined;) {
    if (token === "--") args.push(...rest.splice(0));
    else if (isFlag(token)) canonical.push(...readFlag(token, rest, flags, node));
    else args.push(token);
  }
  return node.command
    ? { action: "run", node, argv: [...canonical, "--", ...args] }
    : { action: "help", node };
}

/** Takes the command's words out of the line, stepping over flags and their values. */
function findCommand(
  root: SyntaxNode,
  argv: readonly string[],
  onWord?: (node: SyntaxNode) => void,
): { node: SyntaxNode; rest: string[]; asked?: "help" | "version" } {
  const tokens = [...argv];
  const rest: string[] = [];
  let node = root;
  let asked: "help" | "version" | undefined;
  let unknownFlag: string | undefined;

  for (let token; (token = tokens.shift()) !== undefined;) {
    if (token === "--" && node.command) {
      rest.push(token, ...tokens.splice(0));
    } else if (token === "-h" || token === "--help" || (token === "help" && !node.command)) {
      asked = "help";
    } else if (token === "--version" && node === root) {
      asked = "version";
    } else if (isFlag(token)) {
      const before = [...tokens];
      try {
        readFlag(token, tokens, flagsUnder(node), node);
      } catch {
        unknownFlag ??= token; // Reported once we know whose flag it was meant to be.
      }
      rest.push(token, ...before.slice(0, before.length - tokens.length));
    } else if (node.command) {
      rest.push(token);
    } else {
      const word = token;
      const child = node.children.find((each) => namesOf(each).includes(word));
      // After a mistyped flag the word may be its value, and so a secret.
      if (!child && unknownFlag) readFlag(unknownFlag, [], flagsUnder(node), node);
      if (!child) throw unknownCommand(node, word);
      node = child;
      onWord?.(node);
    }
  }
  return { node, rest, asked };
}

/** Returns the flag in oclif's form, taking its value from `rest` if the token has none. */
export function readFlag(token: string, rest: string[], flags: FlagSyntax[], node: SyntaxNode): string[] {
  const isLong = token.startsWith("--");
  const equals = token.indexOf("=");
  const end = isLong ? (equals < 0 ? token.length : equals) : 2;
  const typed = token.slice(0, end);
  const attached = end < token.length ? token.slice(end).replace(/^=/, "") : undefined;

  const positive = flags.find((flag) => spellingsOf(flag).includes(typed));
  const flag =
    positive ??
    flags.find((each) => isNegatable(each) && spellingsOf(each).includes(typed.replace("--no-", "--")));
  if (!flag) throw unknownFlagError(typed, flags, node);

  if (flag.type === "option") {
    const value = attached ?? rest.shift();
    // A value that follows as a word of its own and looks like a long flag is far more likely to be one.
    if (value === undefined || (attached === undefined && /^--[a-z]/.test(value))) {
      throw usageError(
        `${typed} needs a value`,
        value && `If the value starts with --, write ${typed}=VALUE.`,
      );
    }
    return [`--${flag.name}`, flag.options ? value : VALUE_MARK + value];
  }
  if (!isLong && attached !== undefined && equals !== end) {
    return [`--${flag.name}`, ...readFlag(`-${attached}`, rest, flags, node)];
  }

  const value = attached === undefined ? true : SWITCH_VALUES[attached.toLowerCase()];
  if (typeof value !== "boolean")
    throw usageError(`${typed} is a switch: it takes no value but true or false`);
  if (value === Boolean(positive)) return [`--${flag.name}`];
  return isNegatable(flag) ? [`--no-${flag.name}`] : [];
}

export function isNegatable(flag: FlagSyntax): boolean {
  return flag.allowNo === true;
}

function spellingsOf({ name, aliases = [], char }: FlagSyntax): string[] {
  return [...[name, ...aliases].map((long) => `--${long}`), ...(char ? [`-${char}`] : [])];
}

/** A line copied from a web page can look right, and still be one word. */
function oddSpaceHint(word: string): string | undefined {
  return /[^\S\t-\r ]/.test(word)
    ? "It has a no-break or other special space. Type the spaces again."
    : undefined;
}

function unknownFlagError(typed: string, flags: FlagSyntax[], node: SyntaxNode): NatsopsError {
  const names = flags.flatMap((flag) => (isNegatable(flag) ? [flag.name, `no-${flag.name}`] : [flag.name]));
  const likely = typed.startsWith("--") && closest(typed.slice(2), names);
  const hint = likely ? `Did you mean --${likely}?` : `See the flags with: ${commandLineOf(node)} --help`;
  return usageError(`${commandLineOf(node)} has no flag ${typed}`, oddSpaceHint(typed) ?? hint);
}

function unknownCommand(node: SyntaxNode, word: string): NatsopsError {
  const likelyName = closest(word, node.children.flatMap(namesOf));
  const likely =
    node.children.find((child) => namesOf(child).some((name) => name === likelyName)) ??
    node.children.flatMap((child) => child.children).find((grandchild) => grandchild.words.at(-1) === word);
  const hint = likely
    ? `Did you mean "${commandLineOf(likely)}"?`
    : `See the commands with: ${commandLineOf(node)} --help`;
  return usageError(`${commandLineOf(node)} has no command "${word}"`, oddSpaceHint(word) ?? hint);
}
