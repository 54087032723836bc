// A column is described once: its type, its comment, and where in a server's reply its value is.
import { parseDuration } from "../../../values/duration.js";
import { type Int, MAX_INT64 } from "../../../values/integer.js";
import { isObject, type JsonObject, stringifyJson } from "../../../values/json.js";

export type Cell = string | number | bigint | boolean | null;

export interface Column {
  type: string;
  comment: string;
  /** Dotted; the column's name unless given. */
  path: string | undefined;
  /** A value of the wrong form is null. */
  read: (value: unknown) => Cell;
}

export type Columns = Readonly<Record<string, Column>>;

export interface PlainTable {
  name: string;
  comment: string;
  columns: Columns;
}

/** Becomes `<name>_ident`, `<name>_opts`, `<name>_stats`, and the view `<name>s` that joins them. */
export interface Entity {
  name: string;
  /** What one of them is, to follow "each". */
  noun: string;
  ident: Columns;
  opts: Columns;
  stats: Columns;
  /** Options whose latest value `<name>_ident` has too. */
  repeated?: readonly string[];
}

function kind(type: string, read: Column["read"]): (comment: string, path?: string) => Column {
  return (comment, path) => ({ type, comment, path, read });
}

function wholeUpTo(most: Int, value: unknown): Int | null {
  const isWhole = typeof value === "bigint" || Number.isInteger(value);
  return isWhole && (value as Int) <= most && (value as Int) >= -most ? (value as Int) : null;
}

function readSeconds(value: unknown): Cell {
  try {
    const nanoseconds = typeof value === "string" ? parseDuration(value) : wholeUpTo(MAX_INT64, value);
    return nanoseconds === null || nanoseconds < 0 ? null : Number(nanoseconds) / 1e9;
  } catch {
    return null;
  }
}

/** Go writes the year 1 for a time that is not set. */
function readTime(value: unknown): Cell {
  const time = typeof value === "string" && /^[12]\d{3}-/.test(value) ? Date.parse(value) : NaN;
  return time > 0 ? new Date(time).toISOString() : null;
}

export const text = kind("VARCHAR", (value) => (typeof value === "string" && value !== "" ? value : null));
export const texts = kind("VARCHAR[]", (value = []) =>
  Array.isArray(value) ? JSON.stringify(value.filter((item) => typeof item === "string")) : null,
);
export const json = kind("JSON", (value) => (isObject(value) ? stringifyJson(value) : null));
export const time = kind("TIMESTAMP", readTime);
export const real = kind("DOUBLE", (value) => (typeof value === "number" ? value : null));
/** From nanoseconds, or from a duration in Go's words. */
export const seconds = kind("DOUBLE", readSeconds);
export const integer = kind("BIGINT", (value) => wholeUpTo(MAX_INT64, value));
/** Sequences use all 64 bits, and the difference of two can be negative. */
export const sequence = kind("HUGEINT", (value) => wholeUpTo(2n ** 64n, value));
/** Null for none, which servers write as 0, -1 or 2^64-1. */
export const limit = kind("BIGINT", (value) =>
  (wholeUpTo(MAX_INT64, value) ?? 0) > 0 ? (value as Int) : null,
);
/** Servers leave these two out when they are 0 or false. */
export const tally = kind("BIGINT", (value = 0) => wholeUpTo(MAX_INT64, value));
export const flag = kind("BOOLEAN", (value = false) => (typeof value === "boolean" ? value : null));

/** What takes the column's value from a record. Where the object around it is missing, that is null. */
export function cellReader([name, { path = name, read }]: [string, Column]): (record: JsonObject) => Cell {
  const keys = path.split(".");
  return (record) => {
    let value: unknown = record;
    for (const key of keys) {
      if (!isObject(value)) return null;
      value = value[key];
    }
    return read(value ?? undefined);
  };
}

export const ON_SERVER = {
  server: text("The server that reports it", "site.server"),
  server_pk: integer("That server's pk", "site.pk"),
  cluster: text("That server's cluster", "site.cluster"),
};

export function traffic(prefix = ""): Columns {
  return {
    in_msgs: integer("Messages received since it started", `${prefix}in_msgs`),
    out_msgs: integer("Messages sent since it started", `${prefix}out_msgs`),
    in_bytes: integer("Bytes received since it started", `${prefix}in_bytes`),
    out_bytes: integer("Bytes sent since it started", `${prefix}out_bytes`),
  };
}
