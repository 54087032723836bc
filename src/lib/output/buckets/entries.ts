import type { Entry } from "../../jetstream/buckets/kv.js";
import { asText, encodeBytes } from "../../values/bytes.js";
import { formatInt } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { formatTime } from "../../values/time.js";
import { shortTime } from "../jetstream/format.js";
import type { Output } from "../output.js";

const LONGEST_CELL = 60;

export function entryAsJson({ value, created, ...entry }: Entry, withValue = true): JsonObject {
  const { data, encoding } = encodeBytes(value);
  return { ...entry, created: formatTime(created), ...(withValue && { value: data, encoding }) };
}

export function valueInWords(value: Buffer): string {
  return asText(value) ?? `base64:${value.toString("base64")}`;
}

export function entryLine({ created, operation, bucket, key, value }: Entry): string {
  return `[${formatTime(created)}] ${operation} ${bucket} > ${key}${operation === "PUT" ? `: ${valueInWords(value)}` : ""}`;
}

export function showEntries(
  output: Output,
  title: string,
  entries: readonly Entry[],
  json: boolean,
  withValues = true,
): Promise<void> {
  if (json) return output.jsonArray(entries.map((entry) => entryAsJson(entry, withValues)));
  const abridged = (text: string): string =>
    text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text;
  return output.table({
    title,
    head: ["Key", "Revision", "Op", "Created", ...(withValues ? ["Length", "Value"] : [])],
    rows: entries.map(({ key, revision, operation, created, value }) => [
      key,
      String(revision),
      operation,
      shortTime(formatTime(created)),
      ...(withValues ? [formatInt(value.length), abridged(valueInWords(value))] : []),
    ]),
  });
}
