// What a flag or an argument takes follows from its name and its placeholder, so a new command needs no entry.
import { COLOR_SCHEMES } from "../../client/settings/table.js";
import type { CommandNode, FlagSpec } from "../tree.js";

export type NameKind = "contexts" | "streams" | "consumers" | "buckets";
export type PathKind = "files" | "directories";
/** A list is all the values that there are. */
export type ValueKind = NameKind | PathKind | readonly string[];

const KINDS: [RegExp, ValueKind][] = [
  [/(^|-)contexts?$/, "contexts"],
  [/(^|-)streams?$/, "streams"],
  [/(^|-)consumers?$|^durable$/, "consumers"],
  [/(^|-)buckets?$/, "buckets"],
  [/(^|-)(file|path|archive)s?$|^(zip|config|old|new)$/, "files"],
  [/(^|-)(dir|directory|folder)$|^target$/, "directories"],
];

function kindOfWord(word: string): ValueKind | undefined {
  return KINDS.find(([pattern]) => pattern.test(word.toLowerCase()))?.[1];
}

export function kindOfFlag(flag: FlagSpec): ValueKind | undefined {
  if (flag.type !== "option") return undefined;
  if (flag.options) return flag.options;
  if (flag.name === "colors") return COLOR_SCHEMES;
  const placeholder = String(flag.helpValue ?? "NAME");
  if (/^[a-z\d_-]+(\|[a-z\d_-]+)+$/.test(placeholder)) return placeholder.split("|");
  if (!placeholder.startsWith("NAME")) return placeholder.split("|").map(kindOfWord).find(Boolean);
  return /^(mirror|source)$/.test(flag.name) ? "streams" : kindOfWord(flag.name);
}

export function kindOfArgument({ words, command }: CommandNode, index: number): ValueKind | undefined {
  const args = Object.values(command?.args ?? {});
  const arg = args[index] ?? (command?.strict === false ? args.at(-1) : undefined);
  if (!arg || arg.options) return arg?.options;
  // The last argument of these is a name that does not exist yet.
  if (/^(add|copy)$/.test(words.at(-1) ?? "") && arg === args.at(-1)) return undefined;
  // As in `context rm NAME` and `stream copy SOURCE`.
  return kindOfWord(/^(name|source)$/.test(arg.name) ? (words[0] ?? "") : arg.name);
}
