import type { JsonObject } from "../../values/json.js";

/** By position, or by name. Those by name that a statement lacks are passed over. */
export type Params = unknown[] | Readonly<JsonObject>;

/** Its values are those of JSON, with a bigint beyond 2^53, and times in RFC 3339. */
export interface Result {
  columns: string[];
  rows: unknown[][];
}

export function* eachRecord({ columns, rows }: Result): Generator<JsonObject> {
  for (const row of rows) yield Object.fromEntries(columns.map((name, index) => [name, row[index]]));
}

export function recordsOf(result: Result): JsonObject[] {
  return [...eachRecord(result)];
}

/** The table of records that need not have the same keys. */
export function resultOf(records: readonly JsonObject[], leading: readonly string[] = []): Result {
  const columns = [...new Set([...leading, ...records.flatMap((record) => Object.keys(record))])];
  return { columns, rows: records.map((record) => columns.map((name) => record[name] ?? null)) };
}
