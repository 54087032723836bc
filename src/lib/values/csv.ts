import { stringifyJson } from "./json.js";

/** A spreadsheet would run text that starts with one of these. */
const FORMULA = /^[\t\r]|^\s*[=+\-@]/;

function fieldOf(value: unknown, delimiter: string): string {
  if (value === null || value === undefined) return "";
  const text = typeof value === "string" ? value.replace(FORMULA, "'$&") : stringifyJson(value);
  return text === "" || /["\r\n]/.test(text) || text.includes(delimiter)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

/** Null is an empty field, and lists and objects are JSON. */
export function csvOf(rows: readonly (readonly unknown[])[], delimiter = ","): string {
  return rows.map((row) => `${row.map((value) => fieldOf(value, delimiter)).join(delimiter)}\n`).join("");
}
