import { RELATIONS } from "../../audit/database/schema/relations.js";
import type { Output } from "../output.js";
import { showRows } from "./rows.js";

export async function showSchema(output: Output, format: Record<"json" | "csv", boolean>): Promise<void> {
  const tables = RELATIONS.map(({ name, query, comment, columns }) => ({
    name: `hx.${name}`,
    kind: query ? "view" : "table",
    comment,
    columns: Object.entries(columns).map(([column, { type, comment }]) => ({ name: column, type, comment })),
  }));
  if (format.json) return output.json(tables);
  const rowsOf = ({ columns }: (typeof tables)[number]): string[][] =>
    columns.map(({ name, type, comment }) => [name, type, comment]);
  if (format.csv) {
    const rows = tables.flatMap((table) => rowsOf(table).map((row) => [table.name, ...row]));
    return showRows(output, { columns: ["table", "column", "type", "comment"], rows }, format);
  }
  for (const table of tables) {
    const title = `${table.name} (${table.kind}): ${table.comment}`;
    await output.table({ title, head: ["Column", "Type", "Comment"], rows: rowsOf(table) });
  }
}
