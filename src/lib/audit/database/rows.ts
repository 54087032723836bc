// Running a statement, with plain values going in and coming out.
import {
  DuckDBArrayValue,
  type DuckDBConnection,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  type DuckDBValue,
  listValue,
} from "@duckdb/node-api";
import { usageError } from "../../values/errors.js";
import { toInt } from "../../values/integer.js";
import { type JsonObject, parseJson } from "../../values/json.js";
import { formatSize, MIB } from "../../values/size.js";
import { formatTime } from "../../values/time.js";
import { count } from "../../values/words.js";
import type { Params, Result } from "./result.js";

const MAX_RESULT_BYTES = 128 * MIB;
/** About what a cell takes in memory, besides its text. */
const CELL_BYTES = 16;

function toPlain(value: DuckDBValue): unknown {
  if (typeof value === "bigint") return toInt(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) return value.items.map(toPlain);
  if (value instanceof DuckDBStructValue)
    return Object.fromEntries(Object.entries(value.entries).map(([key, field]) => [key, toPlain(field)]));
  if (value instanceof DuckDBMapValue)
    return Object.fromEntries(value.entries.map((entry) => [String(entry.key), toPlain(entry.value)]));
  if (value instanceof DuckDBDecimalValue) return value.scale === 0 ? toInt(value.value) : value.toDouble();
  const isTime = value instanceof DuckDBTimestampValue || value instanceof DuckDBTimestampTZValue;
  const time = isTime && new Date(Number(value.micros / 1000n));
  return time && !Number.isNaN(time.getTime()) ? formatTime(time) : value.toString();
}

function toParam(value: unknown): DuckDBValue {
  if (Array.isArray(value)) return listValue(value.map(toParam));
  if (typeof value === "object" && value !== null) throw usageError("a parameter cannot be an object");
  return (value ?? null) as DuckDBValue;
}

function valuesFor(names: string[], params: Params): DuckDBValue[] {
  if (Array.isArray(params)) {
    if (params.length === names.length) return params.map(toParam);
    throw usageError(`the query has ${count(names.length, "parameter")}, and was given ${params.length}`);
  }
  const unknown = names.find((name) => !Object.hasOwn(params, name));
  if (unknown) throw usageError(`the query has $${unknown}, which is not a parameter`);
  return names.map((name) => toParam((params as JsonObject)[name]));
}

export async function select(
  connection: DuckDBConnection,
  sql: string,
  params: Params = [],
): Promise<Result> {
  const statement = await connection.prepare(sql);
  const names = Array.from({ length: statement.parameterCount }, (_, index) =>
    statement.parameterName(index + 1),
  );
  statement.bind(valuesFor(names, params));
  // Not streamed: a streamed result that fails midway just ends.
  const result = await statement.run();
  const holdsJson = result.columnTypes().map(({ alias }) => alias === "JSON");
  const rows: unknown[][] = [];
  let bytes = 0;
  const cellOf = (value: DuckDBValue, column: number): unknown => {
    bytes += CELL_BYTES + (typeof value === "string" ? value.length : 0);
    if (bytes > MAX_RESULT_BYTES)
      throw usageError(
        `the result is larger than ${formatSize(MAX_RESULT_BYTES)}`,
        "Narrow it with WHERE or LIMIT.",
      );
    return holdsJson[column] && typeof value === "string" ? parseJson(value) : toPlain(value);
  };
  for await (const chunk of result.yieldRows()) for (const row of chunk) rows.push(row.map(cellOf));
  statement.destroySync();
  return { columns: result.deduplicatedColumnNames(), rows };
}
