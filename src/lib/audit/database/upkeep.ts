// What is done to whole epochs once they are loaded.
import type { DuckDBConnection } from "@duckdb/node-api";
import { select } from "./rows.js";
import { commentsSql, quoted, RECENT_EPOCHS, schemaSql, windowSql } from "./schema/ddl.js";
import { partsOf, TABLES } from "./schema/relations.js";
import { ENTITIES } from "./schema/tables.js";

const TIMED_TABLES = TABLES.filter(({ columns }) => "epoch" in columns);

/** The tables that have no epoch, each with the key by which the rows of an epoch lead to it. */
const SHARED_TABLES = ENTITIES.map(partsOf).flatMap(({ ident, opts, stats }) => [
  { name: ident.name, key: "pk", stats: stats.name },
  ...(opts ? [{ name: opts.name, key: "opts_pk", stats: stats.name }] : []),
]);

/** Points the schemas `latest` and `recent` at the newest epochs. */
export async function moveWindow(connection: DuckDBConnection): Promise<void> {
  const { rows } = await select(
    connection,
    `SELECT epoch FROM hx.epochs ORDER BY epoch DESC LIMIT ${RECENT_EPOCHS}`,
  );
  const epochs = rows.flat() as string[];
  await connection.run(windowSql(epochs.at(-1), epochs[0]));
}

export async function deleteEpochs(connection: DuckDBConnection, before: string): Promise<void> {
  const isOld = `epoch < ${quoted(before)} AND epoch < hx.latest_epoch()`;
  if ((await select(connection, `FROM hx.epochs WHERE ${isOld} LIMIT 1`)).rows.length === 0) return;
  await connection.run(
    [
      ...TIMED_TABLES.map(({ name }) => `DELETE FROM hx.${name} WHERE ${isOld}`),
      // Most are in the latest epoch, and need not be looked for in the others.
      ...SHARED_TABLES.map(
        ({ name, key, stats }) => `DELETE FROM hx.${name} WHERE ${key} IN (
          WITH gone AS (SELECT ${key} FROM hx.${name} EXCEPT SELECT ${key} FROM hx.${stats} WHERE epoch = hx.latest_epoch())
          FROM gone EXCEPT SELECT ${key} FROM hx.${stats} SEMI JOIN gone USING (${key}))`,
      ),
    ].join(";"),
  );
  await moveWindow(connection);
}

/** Writes the checked epochs from `first` to `last` into a new database, as one transaction sees them. */
export async function copyEpochs(
  connection: DuckDBConnection,
  path: string,
  first = "-infinity",
  last = "infinity",
): Promise<Record<"tables" | "epochs", number>> {
  const live = `"${String((await select(connection, "SELECT current_database()")).rows[0]?.[0])}"`;
  const chosen = `SELECT epoch FROM ${live}.hx.epochs WHERE is_checked AND epoch BETWEEN ${quoted(first)} AND ${quoted(last)}`;
  await connection.run(`ATTACH ${quoted(path)} AS backup`);
  try {
    await connection.run(
      [
        `USE backup; BEGIN; ${schemaSql()} ${commentsSql()}`,
        ...TIMED_TABLES.map(
          ({ name }) => `INSERT INTO hx.${name} FROM ${live}.hx.${name} WHERE epoch IN (${chosen});`,
        ),
        ...SHARED_TABLES.map(
          ({ name, key, stats }) =>
            `INSERT INTO hx.${name} FROM ${live}.hx.${name} SEMI JOIN hx.${stats} USING (${key});`,
        ),
      ].join("\n"),
    );
    await moveWindow(connection);
    await connection.run("COMMIT; CHECKPOINT backup");
    const { rows } = await select(connection, "SELECT count(*) FROM hx.epochs");
    return { tables: TABLES.length + 1, epochs: Number(rows[0]?.[0]) };
  } finally {
    await connection.run("ROLLBACK").catch(() => undefined);
    await connection.run(`USE ${live}; DETACH backup`);
  }
}
