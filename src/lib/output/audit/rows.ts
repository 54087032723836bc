import type { Result } from "../../audit/database/result.js";
import { csvOf } from "../../values/csv.js";
import { stringifyJson } from "../../values/json.js";
import { count } from "../../values/words.js";
import { escapeText } from "../escape.js";
import type { Output } from "../output.js";

function cellText(value: unknown): string {
  if (value === null) return "";
  return typeof value === "string" ? value : stringifyJson(value);
}

function* eachRecord({ columns, rows }: Result): Generator<object> {
  for (const row of rows) yield Object.fromEntries(columns.map((name, index) => [name, row[index]]));
}

export function showCsv(output: Output, csv: string): Promise<void> {
  return output.write(output.isTerminal ? escapeText(csv) : csv);
}

export async function showRows(
  output: Output,
  result: Result,
  { json, csv }: Record<"json" | "csv", boolean>,
): Promise<void> {
  const { columns, rows } = result;
  if (json) return output.jsonArray(eachRecord(result));
  if (csv) return showCsv(output, csvOf([columns, ...rows]));
  if (columns.length > 0) await output.table({ head: columns, rows: rows.map((row) => row.map(cellText)) });
  return output.lines(count(rows.length, "row"));
}
