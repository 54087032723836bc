// What changed from one epoch to another.
import { isSame } from "../jetstream/config/json.js";
import { isObject, type JsonObject } from "../values/json.js";
import { abridge } from "../values/words.js";
import type { Database } from "./database/database.js";
import { ACCOUNT, SERVER } from "./database/schema/servers.js";
import type { Source } from "./database/schema/tables.js";

export type Kind = keyof typeof KINDS;

export interface Change {
  kind: Kind;
  entity: string;
  change: "came" | "went" | "restarted" | "recreated" | "reconfigured";
  settings: { key: string; from: unknown; to: unknown }[];
  /** Why it may only seem to have come or gone. */
  doubt: string | null;
}

export interface Growth {
  kind: Kind;
  /** Null for the total of its kind. */
  entity: string | null;
  metric: string;
  from: number;
  to: number;
}

export interface Diff {
  changes: Change[];
  growth: Growth[];
  /** The kinds of which a capture has nothing. */
  not_compared: Kind[];
}

interface Row extends JsonObject {
  pk: number;
  entity: string;
  born: string | null;
  settings: JsonObject | null;
  /** The servers that would report it. */
  servers: string[] | null;
}

function packed(columns: object, ...except: string[]): string {
  const names = Object.keys(columns).filter((name) => !except.includes(name));
  return `struct_pack(${names.map((name) => `"${name}"`).join()})`;
}

function hostsOf(kind: string): string {
  return `(SELECT list(server) FROM hx.${kind}_replicas r WHERE r.${kind}_pk = it.pk AND r.epoch = it.epoch) AS servers`;
}

const KINDS = {
  server: {
    source: "variables",
    columns: `started AS born, ${packed(SERVER.opts, "server_id", "started", "config_loaded")} AS settings, [name] AS servers`,
    metrics: ["connections", "subscriptions", "memory_bytes", "js_storage_bytes", "js_memory_bytes"],
  },
  account: {
    source: "accounts",
    columns: `NULL AS born, ${packed(ACCOUNT.opts)} AS settings, NULL AS servers`,
    metrics: ["connections", "js_storage_bytes", "js_memory_bytes"],
  },
  stream: {
    source: "streams",
    columns: `created AS born, config AS settings, ${hostsOf("stream")}`,
    metrics: ["bytes", "messages", "consumers"],
  },
  consumer: {
    source: "consumers",
    columns: `created AS born, config AS settings, ${hostsOf("consumer")}`,
    metrics: ["num_pending", "num_ack_pending", "num_redelivered"],
  },
} satisfies Record<string, { source: Source; columns: string; metrics: string[] }>;

/** The replicas of one asset, and one server after a restart, give its creation a moment apart. */
const SAME_BIRTH = { server: 0, account: 0, stream: 1000, consumer: 1000 };

interface Side {
  rows: Map<number, Row>;
  /** The servers that gave this kind of data. */
  reporters: Set<string>;
}

async function sideOf(database: Database, kind: Kind, epoch: string): Promise<Side> {
  const { source, columns, metrics } = KINDS[kind];
  const rows = await database.records<Row>(
    `SELECT pk, entity, ${columns}, ${metrics.join()} FROM hx.${kind}s it WHERE epoch = $1::TIMESTAMP ORDER BY entity`,
    [epoch],
  );
  const reporters = await database.records<{ name: string }>(
    `SELECT name FROM hx.servers WHERE epoch = $1::TIMESTAMP
      EXCEPT SELECT server FROM hx.missing WHERE epoch = $1::TIMESTAMP AND source = $2`,
    [epoch, source],
  );
  return {
    rows: new Map(rows.map((row) => [row.pk, row])),
    reporters: new Set(reporters.map(({ name }) => name)),
  };
}

function settingChanges(from: unknown, to: unknown, key = ""): Change["settings"] {
  if (!isObject(from) || !isObject(to))
    return isSame(from, to, "none") ? [] : [{ key, from: from ?? null, to: to ?? null }];
  return [...new Set([...Object.keys(from), ...Object.keys(to)])]
    .sort()
    .flatMap((name) => settingChanges(from[name], to[name], key ? `${key}.${name}` : name));
}

function* changesOf(kind: Kind, old: Side, now: Side): Generator<Change> {
  const change = ({ entity }: Row, what: Change["change"], more?: Partial<Change>): Change => ({
    kind,
    entity,
    change: what,
    settings: [],
    doubt: null,
    ...more,
  });
  const doubtOf = ({ servers }: Row, other: Side, which: string): Pick<Change, "doubt"> => ({
    doubt:
      kind !== "server" && servers?.every((server) => !other.reporters.has(server))
        ? `the ${which} capture has no ${kind}s of ${abridge(servers.toSorted(), 3)}`
        : null,
  });

  for (const row of old.rows.values())
    if (!now.rows.has(row.pk)) yield change(row, "went", doubtOf(row, now, "new"));
  for (const row of now.rows.values()) {
    const before = old.rows.get(row.pk);
    if (!before) {
      yield change(row, "came", doubtOf(row, old, "old"));
      continue;
    }
    // A server that answered only in part has no settings to compare.
    if (kind === "server" && !(old.reporters.has(row.entity) && now.reporters.has(row.entity))) continue;
    const settings = before.settings && row.settings ? settingChanges(before.settings, row.settings) : [];
    if (Math.abs(Date.parse(row.born ?? "") - Date.parse(before.born ?? "")) > SAME_BIRTH[kind])
      yield change(row, kind === "server" ? "restarted" : "recreated");
    if (settings.length > 0) yield change(row, "reconfigured", { settings });
  }
}

function* growthOf(kind: Kind, old: Side, now: Side): Generator<Growth> {
  yield { kind, entity: null, metric: "count", from: old.rows.size, to: now.rows.size };
  for (const metric of KINDS[kind].metrics) {
    const total = ({ rows }: Side): number =>
      [...rows.values()].reduce((sum, row) => sum + Number(row[metric]), 0);
    yield { kind, entity: null, metric, from: total(old), to: total(now) };
    for (const { pk, entity, [metric]: to } of now.rows.values()) {
      const from = old.rows.get(pk)?.[metric];
      if (typeof from === "number" && typeof to === "number" && from !== to)
        yield { kind, entity, metric, from, to };
    }
  }
}

export async function diff(database: Database, oldEpoch: string, newEpoch: string): Promise<Diff> {
  const result: Diff = { changes: [], growth: [], not_compared: [] };
  for (const kind of Object.keys(KINDS) as Kind[]) {
    const [old, now] = [await sideOf(database, kind, oldEpoch), await sideOf(database, kind, newEpoch)];
    if (old.reporters.size === 0 || now.reporters.size === 0) {
      result.not_compared.push(kind);
      continue;
    }
    for (const change of changesOf(kind, old, now)) result.changes.push(change);
    for (const growth of growthOf(kind, old, now)) result.growth.push(growth);
  }
  return result;
}
