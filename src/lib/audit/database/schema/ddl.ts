import type { Columns } from "./column.js";
import { RELATIONS, TIMED } from "./relations.js";

/** Stored in every database. A change to a table raises it, and needs a migration. */
export const SCHEMA_VERSION = 1;

/** How many epochs the views of schema `recent` have. */
export const RECENT_EPOCHS = 60;

export function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function columnList(columns: Columns): string {
  return Object.entries(columns)
    .map(([name, { type }]) => `"${name}" ${type}`)
    .join();
}

/** Constants, where a subquery would keep DuckDB from passing over the older epochs unread. */
export function windowSql(oldestRecent: string | undefined, latest: string | undefined): string {
  const constant = (epoch: string | undefined): string => `${epoch ? quoted(epoch) : "NULL"}::TIMESTAMP`;
  return `CREATE OR REPLACE MACRO hx.latest_epoch() AS ${constant(latest)};
    CREATE OR REPLACE MACRO hx.oldest_recent_epoch() AS ${constant(oldestRecent)};`;
}

export function schemaSql(): string {
  return [
    "CREATE SCHEMA hx; CREATE SCHEMA latest; CREATE SCHEMA recent;",
    `CREATE TABLE hx.schema_version AS SELECT ${SCHEMA_VERSION} AS version;`,
    ...RELATIONS.map(({ name, columns, query }) =>
      query ? `CREATE VIEW hx.${name} AS ${query};` : `CREATE TABLE hx.${name} (${columnList(columns)});`,
    ),
    windowSql(undefined, undefined),
    ...TIMED.map(
      ({ name }) => `CREATE VIEW latest.${name} AS FROM hx.${name} WHERE epoch = hx.latest_epoch();
        CREATE VIEW recent.${name} AS FROM hx.${name} WHERE epoch >= hx.oldest_recent_epoch();`,
    ),
  ].join("\n");
}

export function commentsSql(): string {
  return [
    "COMMENT ON TABLE hx.schema_version IS 'The version of these tables, in one row';",
    "COMMENT ON COLUMN hx.schema_version.version IS 'A release refuses a database of a later version';",
    ...RELATIONS.flatMap(({ name, comment, columns, query }) => [
      `COMMENT ON ${query ? "VIEW" : "TABLE"} hx.${name} IS ${quoted(comment)};`,
      ...Object.entries(columns).map(
        ([column, about]) => `COMMENT ON COLUMN hx.${name}."${column}" IS ${quoted(about.comment)};`,
      ),
    ]),
  ].join("\n");
}
