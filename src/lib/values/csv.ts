import { stringifyJson } from "./json.js";

/** A spreadsheet would run text that starts with one of these. */
const FORMULA = /^[\t\r]|^\s*[=+\-@]/;

function fieldOf(value: unknown): string {
  if (value === null || value === undefined) return "";
  const text = typeof value === "string" ? value.replace(FORMULA, "'$&") : stringifyJson(value);
  return text === "" || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Null is an empty field, and lists and objects are JSON. */
export function csvOf(rows: readonly (readonly unknown[])[]): string {
  return rows.map((row) => `${row.map(fieldOf).join()}\n`).join("");
}
