import type { Server } from "../../monitor/endpoints.js";
import type { ServerStats } from "../../monitor/replies.js";
import { formatDuration } from "../../values/duration.js";
import { formatInt, type Int } from "../../values/integer.js";
import { groupedBy } from "../../values/order.js";
import { count } from "../../values/words.js";
import { type Column, numbers, shownNumber, sizes, tableOf, topOf, UNKNOWN } from "../columns.js";
import type { Page } from "../table.js";
import { CLUSTER, compactor, flows, SERVER } from "./columns.js";

/** natscli's shape, with the round trip. */
export interface ServerRow {
  server: Server;
  statsz: ServerStats;
  rtt_ms: number | null;
}

/** Links that were too slow matter more than clients, so they are named. */
function slowConsumers({ statsz: { slow_consumers, slow_consumer_stats = {} } }: ServerRow): string {
  const links = Object.entries(slow_consumer_stats).filter(
    ([kind, amount]) => kind !== "clients" && amount > 0,
  );
  const parts = links.map(([kind, amount]: [string, Int]) => `${formatInt(amount)} ${kind}`).join(", ");
  return shownNumber(slow_consumers) + (parts && ` (${parts})`);
}

function uptimeOf({ server, statsz }: ServerRow): string {
  const uptime = Date.parse(server.time ?? "") - Date.parse(statsz.start ?? "");
  return Number.isNaN(uptime) ? UNKNOWN : formatDuration(uptime);
}

/** Servers of one cluster should agree in this, so the total points out if they do not. */
function uniform(head: string, cell: Column<ServerRow>[1]): Column<ServerRow> {
  const isMixed = (rows: readonly ServerRow[]): boolean =>
    [...groupedBy(rows, ({ server }) => server.cluster ?? server.id).values()].some(
      (peers) => new Set(peers.map(cell)).size > 1,
    );
  return [head, cell, (rows) => (isMixed(rows) ? "mixed" : "")];
}

const LOAD: Column<ServerRow>[] = [
  numbers("Conns", ({ statsz }) => statsz.connections),
  numbers("Subs", ({ statsz }) => statsz.subscriptions),
  uniform("Routes", ({ statsz }) => (statsz.start ? formatInt(statsz.routes?.length ?? 0) : UNKNOWN)),
  uniform("GWs", ({ statsz }) => (statsz.start ? formatInt(statsz.gateways?.length ?? 0) : UNKNOWN)),
  sizes("Mem", ({ statsz }) => statsz.mem),
  ["CPU %", ({ statsz }) => statsz.cpu?.toFixed(0) ?? UNKNOWN],
  ["Cores", ({ statsz }) => shownNumber(statsz.cores)],
  ["Slow", slowConsumers, numbers<ServerRow>("", ({ statsz }) => statsz.slow_consumers)[2]],
];

export function serversPage(rows: readonly ServerRow[], isCompact: boolean): Page {
  const name = compactor(
    rows.map(({ server }) => server.name),
    isCompact,
  );
  const host = compactor(
    rows.map(({ server }) => server.host ?? ""),
    isCompact,
  );
  const servers = tableOf<ServerRow>(
    count(rows.length, "server"),
    [
      ["Name", ({ server }) => name(server.name)],
      CLUSTER,
      ["Host", ({ server }) => host(server.host ?? UNKNOWN)],
      uniform("Version", ({ server }) => server.ver || UNKNOWN),
      ["JS", ({ server }) => (server.jetstream ? (server.domain ?? "yes") : "no")],
      ...LOAD,
      ["Uptime", uptimeOf],
      rows.some(({ rtt_ms }) => rtt_ms !== null) && ["RTT", ({ rtt_ms }) => formatDuration(rtt_ms ?? 0)],
    ],
    rows,
  );

  const clusters = [
    ...groupedBy(
      rows.filter(({ server }) => server.cluster),
      ({ server }) => server.cluster,
    ).values(),
  ];
  if (clusters.length === 0) return [servers];
  const sum = (head: string, amountOf: (stats: ServerStats) => number): Column<ServerRow[]> =>
    numbers(head, (peers) => peers.reduce((total, { statsz }) => total + amountOf(statsz), 0));
  return [
    servers,
    tableOf<ServerRow[]>(
      count(clusters.length, "cluster"),
      [
        ["Cluster", ([first]) => first?.server.cluster],
        sum("Servers", () => 1),
        sum("Outgoing Gateways", ({ gateways = [] }) => gateways.length),
        sum("Incoming Gateways", ({ gateways = [] }) =>
          gateways.reduce((total, each) => total + (each.inbound_connections ?? 0), 0),
        ),
        sum("Connections", ({ connections = 0 }) => connections),
      ],
      clusters,
    ),
  ];
}

export function activityPage(rows: readonly ServerRow[], all: readonly ServerRow[], sort: string): Page {
  const title = `${topOf(rows, count(all.length, "server"), all.length)} by ${sort}`;
  return [
    tableOf<ServerRow>(title, [SERVER, ...LOAD, ...flows<ServerRow>(({ statsz }) => statsz)], rows, all),
  ];
}
