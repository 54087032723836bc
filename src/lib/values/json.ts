import { isInteger, isSafeNumber, parse, stringify } from "lossless-json";

export type JsonObject = Record<string, unknown>;

/** Fewer digits than this always fit a double. */
const LONG_INTEGER = /(?<![\d.])\d{16}/;

function parseNumber(text: string): number | bigint {
  return isInteger(text) && !(isSafeNumber(text) && Number.isSafeInteger(Number(text)))
    ? BigInt(text)
    : Number(text);
}

function parseExactly(text: string): unknown {
  return parse(text, undefined, { parseNumber, onDuplicateKey: ({ newValue }) => newValue });
}

/** Like `JSON.parse`, but an integer beyond 2^53 becomes a bigint and so keeps every digit. */
export function parseJson(text: string): unknown {
  return LONG_INTEGER.test(text) ? parseExactly(text) : JSON.parse(text);
}

/** Like `JSON.stringify`, with bigints written as numbers. */
export function stringifyJson(value: unknown, indent?: number): string {
  return stringify(value, undefined, indent) ?? "null";
}

/** Any value for people: text as it is, nothing for null, and the rest as JSON. */
export function plainText(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : stringifyJson(value);
}

/** The most levels of nesting that a user's file may have. */
export const MAX_JSON_DEPTH = 200;

/** Parses a file that a person may have edited. A `SyntaxError` gives the place, and never quotes the text. */
export function parseJsonDocument(text: string): unknown {
  if (hasManyBrackets(text)) assertShallow(text);
  try {
    return parseJson(text);
  } catch {
    // JSON.parse quotes the text around the fault, which may be a password, and does not always give a place.
    throw new SyntaxError(`invalid JSON at ${placeOf(text, faultPosition(text))}`);
  }
}

function faultPosition(text: string): number {
  try {
    parseExactly(text);
  } catch (error) {
    const position = /at position (\d+)$/.exec(String(error))?.[1];
    if (position) return Number(position);
  }
  return text.length;
}

/** Most texts have too few brackets to need a closer look. */
function hasManyBrackets(text: string): boolean {
  let brackets = 0;
  for (const bracket of "{[")
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1))
      if (++brackets > MAX_JSON_DEPTH) return true;
  return false;
}

function assertShallow(text: string): void {
  let depth = 0;
  let inString = false;
  for (let position = 0; position < text.length; position++) {
    const char = text[position];
    if (inString && char === "\\") position++;
    else if (char === '"') inString = !inString;
    else if (inString) continue;
    else if (char === "}" || char === "]") depth--;
    else if ((char === "{" || char === "[") && ++depth > MAX_JSON_DEPTH) {
      throw new SyntaxError(`JSON nested deeper than ${MAX_JSON_DEPTH} levels at ${placeOf(text, position)}`);
    }
  }
}

function placeOf(text: string, position: number): string {
  const lines = text.slice(0, position).split("\n");
  return `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
