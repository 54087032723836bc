// What a stranger's SQL may be. The engine is also cut off from files, network and extensions, but it keeps
// leave to use its own files, and some of its functions act; so the statement's syntax tree is checked first.
import type { DuckDBConnection } from "@duckdb/node-api";
import { usageError } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import { formatSize, MIB } from "../../values/size.js";

const MAX_SQL_LENGTH = MIB;
const SCHEMAS = new Set(["", "hx", "latest", "recent", "information_schema"]);
const CATALOGUE = ["duckdb_tables", "duckdb_views", "duckdb_columns", "duckdb_schemas"];
const TABLE_FUNCTIONS = new Set([
  "range",
  "generate_series",
  "unnest",
  "json_each",
  "json_tree",
  ...CATALOGUE,
]);
/** The engine's own views, and what it would take for a file. */
const FOREIGN_TABLE = /^(duckdb|pg|pragma|sqlite)_|[./\\:]/;
const FOREIGN_FUNCTION =
  /^(current_setting|get(env|variable|_block_size)|write_log|json_serialize_plan|pg_.*)$/;

function nameOf(value: unknown): string {
  return typeof value === "string" ? value.toLowerCase() : "";
}

function forbiddenIn(node: JsonObject): string | undefined {
  if (node.type === "BASE_TABLE") {
    const [catalog = "", schema = "", table = ""] = [
      node.catalog_name,
      node.schema_name,
      node.table_name,
    ].map(nameOf);
    const isOurs =
      !catalog && SCHEMAS.has(schema) && (CATALOGUE.includes(table) || !FOREIGN_TABLE.test(table));
    return isOurs ? undefined : `the table ${[catalog, schema, table].filter(Boolean).join(".")}`;
  }
  if (node.type === "TABLE_FUNCTION") {
    const name = nameOf(isObject(node.function) && node.function.function_name);
    return TABLE_FUNCTIONS.has(name) ? undefined : `the function ${name}`;
  }
  const name = nameOf(node.function_name);
  return FOREIGN_FUNCTION.test(name) ? `the function ${name}` : undefined;
}

/** Returns only if `sql` is one statement that reads nothing but the index. */
export async function admit(connection: DuckDBConnection, sql: string): Promise<void> {
  if (sql.length > MAX_SQL_LENGTH) throw usageError(`the query is longer than ${formatSize(MAX_SQL_LENGTH)}`);
  if (sql.includes("\0")) throw usageError("the query has a NUL character");
  const reply = await connection.runAndReadAll("SELECT json_serialize_sql($1::VARCHAR)", [sql]);
  // A constant too large for a double is written as a word that JSON lacks.
  const tree = String(reply.value(0, 0)).replace(/(?<="value":)-?(Infinity|NaN)/g, "0");
  const { error_type, error_message, statements } = JSON.parse(tree, (_key, node: unknown) => {
    const forbidden = isObject(node) && forbiddenIn(node);
    if (forbidden) throw usageError(`${forbidden} is out of bounds: a query can only read the index`);
    return node;
  }) as { error_type?: string; error_message?: string; statements?: unknown[] };

  if (error_type === "not implemented")
    throw usageError(
      "only a SELECT can be run: the index is read-only",
      /^\s*pivot\b/i.test(sql) ? "A PIVOT needs its columns listed, with IN." : undefined,
    );
  if (!statements) throw usageError(`the query is faulty: ${String(error_message)}`);
  if (statements.length !== 1) throw usageError(`the query must be one statement, not ${statements.length}`);
}
