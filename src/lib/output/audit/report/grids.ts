// The data of the tables that src/browser/grid.ts draws.
import { type Analysis, ranked } from "../../../audit/checks/analysis.js";
import { formatValue } from "../../../audit/checks/findings.js";
import type { Result } from "../../../audit/database/result.js";
import { escapeLine } from "../../escape.js";
import { Markup, markup } from "./markup.js";

function headingOf(column: string): string {
  const words = column.replace(/_(bytes|seconds|percent)$/, "").replaceAll("_", " ");
  return words === "cpu" ? "CPU" : words.charAt(0).toUpperCase() + words.slice(1);
}

/** A number comes with its words, and is sorted by its value. */
function cellOf(column: string, value: unknown): string | [number, string] {
  if (typeof value === "number" || typeof value === "bigint")
    return [Number(value), formatValue(column, value)];
  return value === null ? "" : escapeLine(formatValue(column, value));
}

export function grid({ columns, rows }: Result): Markup {
  const data = {
    head: columns.map(headingOf),
    rows: rows.map((row) => columns.map((column, index) => cellOf(column, row[index]))),
  };
  // Nothing but "<" can end a script early.
  const json = new Markup(JSON.stringify(data).replaceAll("<", "\\u003c"));
  return markup`<div class="grid"><script type="application/json">${json}</script><noscript>This table needs JavaScript.</noscript></div>`;
}

export function allFindings(analysis: Analysis): Result {
  const results = ranked(analysis, "worst first");
  return {
    columns: ["severity", "code", "entity", "finding"],
    rows: [
      ...results.flatMap(({ check, findings }) =>
        findings.map((each) => [each.severity, check.code, each.entity, each.message]),
      ),
      ...results.flatMap(({ check, accepted }) =>
        accepted.map((each) => ["accepted", check.code, each.entity, `${each.message} (${each.reason})`]),
      ),
    ],
  };
}
