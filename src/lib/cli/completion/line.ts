// Reads a half-typed line by the rules of argv.ts, but passes over what that would refuse.
import { isFlag, readFlag, VALUE_MARK } from "../argv.js";
import { type CommandNode, flagsUnder, namesOf } from "../tree.js";

/** Ends the word that is being typed. No real word can hold a NUL. */
const CURSOR = "\0cursor";

export interface TypedLine {
  before: string[];
  current: string;
  after: string[];
}

/** What the word at the cursor is. */
export type Place =
  | { is: "command" | "flag"; node: CommandNode }
  | { is: "argument"; index: number; isAfterDashes: boolean }
  | { is: "value"; flag: string; typed: string };

export interface Reading {
  /** As far as the line names it. */
  node: CommandNode;
  /** By their long names. */
  flags: Record<string, string | boolean>;
  args: string[];
  /** Absent after a word that names no command. */
  place?: Place;
}

export function readLine(root: CommandNode, { before, current, after }: TypedLine): Reading {
  const tokens = [...before, current + CURSOR, ...after];
  const reading: Reading = { node: root, flags: {}, args: [] };
  let isAfterDashes = false;

  for (let token; (token = tokens.shift()) !== undefined;) {
    const { node } = reading;
    const isCurrent = token.endsWith(CURSOR);
    if (token === "--") {
      isAfterDashes = true;
    } else if (isFlag(token) && !isAfterDashes) {
      if (isCurrent) reading.place = { is: "flag", node };
      if (!isCurrent || /=|^-[^-]./.test(current)) takeFlag(reading, token, tokens);
    } else if (node.command) {
      if (isCurrent) reading.place = { is: "argument", index: reading.args.length, isAfterDashes };
      reading.args.push(token.replace(CURSOR, ""));
    } else if (isCurrent) {
      reading.place = { is: "command", node };
    } else if (token !== "help") {
      const word = token;
      const child = node.children.find((each) => namesOf(each).includes(word));
      if (!child) break;
      reading.node = child;
    }
  }
  return reading;
}

function takeFlag(reading: Reading, token: string, rest: string[]): void {
  const specs = flagsUnder(reading.node);
  let canonical: string[];
  try {
    canonical = readFlag(token, rest, specs, reading.node);
  } catch {
    return;
  }
  for (let word; (word = canonical.shift()) !== undefined;) {
    const name = word.slice("--".length);
    const spec = specs.find((each) => each.name === name);
    if (spec?.type !== "option") {
      reading.flags[spec ? name : name.slice("no-".length)] = Boolean(spec);
      continue;
    }
    const value = (canonical.shift() ?? "").slice(spec.options ? 0 : VALUE_MARK.length);
    if (value.endsWith(CURSOR)) reading.place = { is: "value", flag: name, typed: value.replace(CURSOR, "") };
    else reading.flags[name] = value;
  }
}
