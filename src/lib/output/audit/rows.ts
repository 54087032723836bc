import { eachRecord, type Result } from "../../audit/database/result.js";
import { csvOf } from "../../values/csv.js";
import { plainText } from "../../values/json.js";
import { count } from "../../values/words.js";
import { escapeText } from "../escape.js";
import type { Output } from "../output.js";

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
  if (columns.length > 0) await output.table({ head: columns, rows: rows.map((row) => row.map(plainText)) });
  return output.lines(count(rows.length, "row"));
}
