// The servers' subject transforms, for trying one out before it is configured.
import { randomInt } from "node:crypto";
import { NatsopsError, usageError } from "../values/errors.js";
import { MAX_INT32, parseInt64 } from "../values/integer.js";
import { checkLiteralSubject, checkSubject, isWithin } from "../values/subjects.js";

/** Gives a part of the new subject, from the tokens of the old. They are in Latin-1, as servers count bytes. */
type Part = (tokens: readonly string[]) => string;

function slices(token: string, size: number, first = size): string {
  const parts = [token.slice(0, first)];
  for (let start = first; start < token.length; start += size) parts.push(token.slice(start, start + size));
  return parts.join(".");
}

/** Each leaves a token alone unless the size falls inside it. */
const CUTS: Record<string, ((token: string, size: number) => string) | undefined> = {
  splitfromleft: (token, size) => slices(token, token.length, size),
  splitfromright: (token, size) => slices(token, size, token.length - size),
  slicefromleft: slices,
  slicefromright: (token, size) => slices(token, size, token.length % size || size),
  left: (token, size) => token.slice(0, size),
  right: (token, size) => token.slice(-size),
};

/** Servers let only the first letter of each word be a capital. */
const FUNCTION =
  /^\{\{\s*([wW]ildcard|[pP]artition|[rR]andom|[sS](?:plit|lice)[fF]rom(?:[lL]eft|[rR]ight)|[sS]plit|[lL]eft|[rR]ight)\s*\((.*)\)\s*\}\}$/;

/** FNV-1a, in 32 bits. */
function hash(text: string): number {
  return (
    Buffer.from(text, "latin1").reduce((sum, byte) => Math.imul(sum ^ byte, 16_777_619), 2_166_136_261) >>> 0
  );
}

function toLatin1(text: string): string {
  return Buffer.from(text).toString("latin1");
}

function numberIn(text: string, min: number, max: number | bigint = MAX_INT32): number {
  return Number(parseInt64(text.trim(), min, max));
}

function partOf(token: string, wildcards: readonly number[]): Part {
  const pick = (text: string): Part => {
    const position = /^\s*\d+\s*$/.test(text) ? wildcards[Number(text) - 1] : undefined;
    if (position === undefined)
      throw usageError(`${token}: the source has no wildcard number ${text.trim()}`);
    return (tokens) => tokens[position] ?? "";
  };
  if (/^\$\d+$/.test(token)) return pick(token.slice(1));
  if (!/^\{\{.+\}\}$/.test(token)) return () => toLatin1(checkLiteralSubject(token));

  const [, typed, list = ""] = FUNCTION.exec(token) ?? [];
  if (!typed)
    throw usageError(
      `${token} is no mapping function`,
      "There are wildcard, partition, random, split, splitFromLeft, splitFromRight, sliceFromLeft, sliceFromRight, left and right.",
    );
  const name = typed.toLowerCase();
  const [first = "", ...rest] = list.split(/,\s*/);
  if (name === "partition") {
    const [count, keys] = [numberIn(first, 0), rest.map(pick)];
    return (tokens) =>
      String(
        hash(keys.length > 0 ? keys.map((key) => key(tokens)).join("") : tokens.join(".")) % (count || 1),
      );
  }
  const arity = name === "wildcard" || name === "random" ? 1 : 2;
  if (rest.length + 1 !== arity)
    throw usageError(`${token}: ${typed} takes ${arity === 1 ? "one argument" : "two arguments"}`);
  if (name === "random") {
    const count = numberIn(first, 0);
    return () => String(randomInt(count || 1));
  }

  const [source, second = ""] = [pick(first), rest[0]];
  const cut = CUTS[name];
  if (cut) {
    const size = numberIn(second, -Number(MAX_INT32));
    return (tokens) =>
      size > 0 && size < source(tokens).length ? cut(source(tokens), size) : source(tokens);
  }
  if (name === "wildcard") return source;
  if (second.includes(" ")) throw usageError(`${token}: a delimiter cannot have a space`);
  return (tokens) => source(tokens).split(toLatin1(second)).filter(Boolean).join(".");
}

/** Checks the mapping, and returns what applies it to a subject. */
export function compileMapping(source: string, destination: string): (subject: string) => string {
  const [from, to] = [checkSubject(source || ">").split("."), destination.split(".")];
  const hasTail = from.at(-1) === ">";
  if (hasTail !== (to.at(-1) === ">"))
    throw usageError("the source and the destination must both end in >, or neither");
  if (to.includes("*"))
    throw usageError("a destination cannot have *", "Write {{wildcard(1)}} for what the first * matched.");

  const wildcards = from.flatMap((token, position) => (token === "*" ? position : []));
  const parts = (hasTail ? to.slice(0, -1) : to).map((token) => partOf(token, wildcards));
  for (const part of parts) part(from);
  return (subject) => {
    if (!isWithin(checkLiteralSubject(subject), from.join(".")))
      throw new NatsopsError("failed", `${subject} does not match ${source}`);
    const tokens = toLatin1(subject).split(".");
    const mapped = [...parts.map((part) => part(tokens)), ...(hasTail ? tokens.slice(from.length - 1) : [])];
    return Buffer.from(mapped.join("."), "latin1").toString();
  };
}
