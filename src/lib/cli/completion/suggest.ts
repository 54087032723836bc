// What may stand at the cursor, whichever the shell.
import type { Config } from "@oclif/core";
import { isInternal } from "../../jetstream/names.js";
import { escapeLine } from "../../output/escape.js";
import type { Environment } from "../../values/directories.js";
import { isFlag, isNegatable } from "../argv.js";
import { summaryOf } from "../help.js";
import { buildTree, type CommandNode, commandsUnder, flagsUnder } from "../tree.js";
import { kindOfArgument, kindOfFlag, type PathKind, type ValueKind } from "./kinds.js";
import { type Reading, readLine, type TypedLine } from "./line.js";

export interface Candidate {
  word: string;
  description?: string;
}

export interface Suggestions {
  /** The shell lists paths itself. */
  kind: "words" | PathKind;
  /** What stays before each candidate, such as `--stream=`. */
  head: string;
  /** Not narrowed to what is typed, since zsh and fish match by their users' own rules. */
  candidates: Candidate[];
}

export async function suggest(config: Config, line: TypedLine, env: Environment): Promise<Suggestions> {
  const reading = readLine(buildTree(config), line);
  const { node, place } = reading;
  const { current } = line;
  switch (place?.is) {
    case undefined:
      return wordsOf([]);
    case "command":
      return wordsOf(commandCandidates(place.node, config, current));
    case "flag":
      return wordsOf(flagCandidates(place.node, current));
    case "argument":
      return valuesOf(kindOfArgument(node, place.index), reading, current, place.isAfterDashes, env);
    case "value": {
      const head = current.slice(0, current.length - place.typed.length);
      const flag = flagsUnder(node).find(({ name }) => name === place.flag);
      return { ...(await valuesOf(flag && kindOfFlag(flag), reading, place.typed, head !== "", env)), head };
    }
  }
}

function wordsOf(candidates: Candidate[]): Suggestions {
  return { kind: "words", head: "", candidates };
}

/** Aliases and the like would only crowd the list, unless nothing else starts with what is typed. */
function preferring(usual: Candidate[], others: Candidate[], typed: string): Candidate[] {
  return typed === "" || usual.some(({ word }) => word.startsWith(typed)) ? usual : [...usual, ...others];
}

function commandCandidates({ children }: CommandNode, config: Config, typed: string): Candidate[] {
  const named = (namesOf: (child: CommandNode) => string[]): Candidate[] =>
    children.flatMap((child) =>
      namesOf(child).map((word) => ({ word, description: summaryOf(child, config) })),
    );
  return preferring(
    named(({ words }) => words.slice(-1)),
    named(({ otherNames }) => otherNames),
    typed,
  );
}

/** Before the command is known, these are the flags that every command under the topic has. */
function flagCandidates(node: CommandNode, typed: string): Candidate[] {
  const [first, ...others] = commandsUnder(node);
  const flags = Object.values(first?.flags ?? {}).filter(
    ({ name, hidden }) => !hidden && others.every((command) => name in command.flags),
  );
  const usual: Candidate[] = [{ word: "--help", description: "Show the help" }];
  const rare: Candidate[] = [];
  if (node.words.length === 0) usual.push({ word: "--version", description: "Show the version" });
  for (const flag of flags) {
    const { name, char, aliases = [], summary: description } = flag;
    usual.push({ word: `--${name}`, description });
    if (isNegatable(flag)) usual.push({ word: `--no-${name}`, description: `Turn --${name} off` });
    rare.push(...aliases.map((alias) => ({ word: `--${alias}`, description })));
    if (char) rare.push({ word: `-${char}`, description });
  }
  return preferring(usual, rare, typed);
}

async function valuesOf(
  kind: ValueKind | undefined,
  reading: Reading,
  typed: string,
  mayLookLikeFlag: boolean,
  env: Environment,
): Promise<Suggestions> {
  if (kind === "files" || kind === "directories") return { kind, head: "", candidates: [] };
  if (/^\.{0,2}\//.test(typed)) return { kind: "files", head: "", candidates: [] };
  if (typeof kind !== "string") return wordsOf((kind ?? []).map((word) => ({ word })));

  const { liveNames } = await import("./names.js");
  // Names come from strangers: one might drive the terminal, or be "--force".
  const candidates = (await liveNames(kind, reading, env))
    .filter((name) => escapeLine(name) === name && (mayLookLikeFlag || !isFlag(name)))
    .map((word) => ({ word }));
  const isRare = ({ word }: Candidate): boolean =>
    kind === "streams" && !reading.flags.all && isInternal(word);
  const usual = candidates.filter((each) => !isRare(each));
  return wordsOf(preferring(usual, candidates.filter(isRare), typed));
}
