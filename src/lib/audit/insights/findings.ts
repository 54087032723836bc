import { ServiceError } from "../../client/micro.js";
import type { JsonObject } from "../../values/json.js";
import type { Database } from "../database/database.js";
import { FINDING_COLUMNS, type FindingsPage, PAGE_SIZE } from "./protocol.js";

export interface FindingsWanted {
  code?: string;
  /** Milliseconds before the last epoch. Without it, that epoch alone. */
  span?: number;
  /** The last epoch to look at; the latest unless given. */
  epoch?: string;
  page: number;
}

/** What a check said of an entity at the last epoch in the window at which it said anything. */
const SIGHTINGS = `WITH seen AS NOT MATERIALIZED (FROM hx.findings WHERE epoch BETWEEN $first::TIMESTAMP AND $last::TIMESTAMP AND code = coalesce($code::VARCHAR, code))
  FROM seen SEMI JOIN (SELECT code, entity, max(epoch) AS epoch FROM seen GROUP BY ALL) USING (code, entity, epoch)`;

/**
 * The window ends at an epoch and not now. A service that can no longer collect would else have no findings,
 * just as if all were well.
 */
export async function findingsPage(
  database: Database,
  { code, span = 0, epoch, page }: FindingsWanted,
): Promise<FindingsPage> {
  const [{ last } = { last: null }] = await database.records<{ last: string | null }>(
    "SELECT max(epoch) AS last FROM hx.epochs WHERE is_checked AND epoch <= $1::TIMESTAMP",
    [epoch ?? "infinity"],
  );
  if (last === null) throw new ServiceError(404, "there is no epoch as early as that");
  const window = { code, last, first: new Date(Math.max(0, Date.parse(last) - span)).toISOString() };
  const [{ total } = { total: 0 }] = await database.records<{ total: number }>(
    `SELECT count(*) AS total FROM (${SIGHTINGS})`,
    window,
  );
  const found = await database.records<{ details: JsonObject }>(
    `SELECT ${FINDING_COLUMNS.join()}, details FROM (${SIGHTINGS})
      ORDER BY severity, code, entity, message, entity_pk LIMIT ${PAGE_SIZE} OFFSET ${(page - 1) * PAGE_SIZE}`,
    window,
  );
  return {
    // Twice: its columns come first, and none of the check's may replace them.
    rows: found.map(({ details, ...common }) => ({ ...common, ...details, ...common })),
    page_info: { page, total_pages: Math.ceil(total / PAGE_SIZE), total_rows: total },
    epoch: last,
    skipped: await database.records(
      "SELECT code, reason FROM hx.skips WHERE epoch = $last::TIMESTAMP AND code = coalesce($code::VARCHAR, code) ORDER BY code",
      window,
    ),
  };
}
