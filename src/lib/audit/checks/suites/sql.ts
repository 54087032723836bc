// Pieces of SQL that several checks share.
import type { Source } from "../../database/schema/tables.js";

export const HAS_WHITESPACE = String.raw`SIMILAR TO '(?s).*\s.*'`;

/** Holds for a row of the server `server` if the latest capture has that data of it. */
export function has(source: Source, server = "name"): string {
  return `${server} NOT IN (SELECT server FROM latest.missing WHERE source = '${source}')`;
}

/** The recent epochs in which a thing's absence means something: they cover the same cluster, with that data. */
export function comparable(source: Source): string {
  return `(SELECT epoch FROM recent.epochs
    WHERE only_cluster IS NOT DISTINCT FROM (SELECT only_cluster FROM latest.epochs)
      AND epoch NOT IN (SELECT epoch FROM recent.missing WHERE source = '${source}'))`;
}

/** Rows of `from`, each with `previous_<column>` from the entity's row before it. */
export function steps(from: string, ...columns: string[]): string {
  const previous = columns.map((column) => `lag(${column}) OVER earlier AS previous_${column}`);
  return `(SELECT *, ${previous.join()} FROM ${from} WHERE ${String(columns[0])} IS NOT NULL
    WINDOW earlier AS (PARTITION BY pk ORDER BY epoch))`;
}

/** One row for each entity that is still there: each column as it is and as `first_<column>`, and the time between. */
export function trend(from: string, ...columns: string[]): string {
  const ends = columns.map(
    (name) => `arg_max_null(${name}, epoch) AS ${name}, arg_min(${name}, epoch) AS first_${name}`,
  );
  return `(SELECT pk, any_value(entity) AS entity, epoch(max(epoch) - min(epoch)) AS span_seconds, ${ends.join()}
    FROM ${from} GROUP BY pk HAVING max(epoch) = hx.latest_epoch() AND count(*) > 1)`;
}

/** One row for each of `[resource, used, maximum]`, with the share of the maximum that is used. */
export function usage(from: string, ...resources: [name: string, used: string, maximum: string][]): string {
  const each = resources.map(
    ([name, used, maximum]) => `{'resource': '${name}', 'used': ${used}, 'maximum': ${maximum}}`,
  );
  return `(SELECT *, round(100.0::DOUBLE * used / maximum, 1) AS used_percent
    FROM (SELECT *, unnest([${each.join()}], recursive := true) FROM ${from}) WHERE maximum > 0)`;
}

/** For rows of `usage`. */
export function over(percent: string): string {
  return `100.0::DOUBLE * used > maximum::DOUBLE * ${percent}`;
}

/** For rows of `trend`. */
export function secondsUntil(column: string, limit: string): string {
  return `round((${limit} - ${column})::DOUBLE * span_seconds / (${column} - first_${column}))`;
}
