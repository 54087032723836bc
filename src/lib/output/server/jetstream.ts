import type { MetaGroup } from "../../monitor/replies.js";
import type { ApiTally } from "../../server/reports/api-traffic.js";
import type { JetStreamLoad, Replica } from "../../server/reports/jetstream.js";
import { formatDuration } from "../../values/duration.js";
import { formatInt } from "../../values/integer.js";
import { groupedBy, sortedBy } from "../../values/order.js";
import { count } from "../../values/words.js";
import { numbers, shownNumber, sizes, tableOf, topOf, UNKNOWN } from "../columns.js";
import { isSet, seen, span } from "../jetstream/format.js";
import type { Page, Table } from "../table.js";
import { CLUSTER, compactor } from "./columns.js";
import type { ServerRow } from "./servers.js";

const MOST_PREVIEWED = 25;

function metaTable(meta: MetaGroup, domain: string | undefined, short: (name: string) => string): Table {
  const { leader = "", peer, replicas = [], cluster_size: size, quorum_needed: quorum, rescue } = meta;
  const facts = [
    domain && `domain ${domain}`,
    `${shownNumber(size)} peers`,
    quorum && `quorum ${quorum}`,
    rescue && "IN RESCUE",
  ];
  const rows = [
    [short(leader), peer ?? UNKNOWN, "leader", "", ""],
    ...replicas.map((each) => [
      short(each.name),
      each.peer ?? UNKNOWN,
      each.offline ? "OFFLINE" : each.current ? "current" : "outdated",
      seen(each.active),
      formatInt(each.lag ?? 0),
    ]),
  ];
  return {
    title: `Meta group: ${facts.filter(Boolean).join(", ")}`,
    head: ["Server", "ID", "State", "Seen", "Lag"],
    rows: sortedBy(rows, ([name]) => name),
  };
}

export function jetStreamPage(
  loads: readonly JetStreamLoad[],
  options: { account?: string; compact: boolean; leaders: boolean },
): Page {
  const short = compactor(
    loads.map(({ server }) => server.name),
    options.compact,
  );
  const leads = ({ server, meta_cluster }: JetStreamLoad): boolean => meta_cluster?.leader === server.name;
  const clustered = loads.filter(({ meta_cluster }) => meta_cluster);
  const summary = tableOf<JetStreamLoad>(
    `JetStream${options.account ? ` of account ${options.account}` : ""}, with every replica counted`,
    [
      ["Server", (load) => short(load.server.name) + (leads(load) ? "*" : "")],
      CLUSTER,
      loads.some(({ server }) => server.domain) && ["Domain", ({ server }) => server.domain],
      numbers("Streams", (load) => load.streams),
      options.leaders && numbers("Led", (load) => load.streams_led),
      numbers("Consumers", (load) => load.consumers),
      options.leaders && numbers("Led", (load) => load.consumers_led),
      numbers("Messages", (load) => load.messages),
      sizes("Bytes", (load) => load.bytes),
      sizes("Memory", (load) => load.memory),
      sizes("File", (load) => load.storage),
      !options.account && numbers("API Req", (load) => load.api_requests),
      !options.account && numbers("API Err", (load) => load.api_errors),
      clustered.length > 0 && ["Pending", (load) => (load.meta_cluster ? shownNumber(load.api_pending) : "")],
    ],
    loads,
  );
  const groups = [...groupedBy(clustered, ({ server }) => server.domain)].flatMap(([domain, peers]): Page => {
    if (peers.some(({ meta_cluster }) => meta_cluster?.leader))
      return peers.filter(leads).map(({ meta_cluster }) => metaTable(meta_cluster ?? {}, domain, short));
    const size = peers[0].meta_cluster?.cluster_size ?? peers.length;
    return [
      `The meta group${domain ? ` of domain ${domain}` : ""} has NO LEADER. It needs ${Math.floor(size / 2) + 1} of its ${size} peers.`,
    ];
  });
  return [summary, ...groups];
}

function lastSnapshot({ server, statsz }: ServerRow): string | undefined {
  const { meta } = statsz.jetstream ?? {};
  if (meta && !meta.snapshot) return UNKNOWN;
  const { last_time: time, last_duration: took = 0 } = meta?.snapshot ?? {};
  return isSet(time)
    ? `${formatDuration(Date.parse(server.time ?? "") - Date.parse(time))} ago, took ${span(took)}`
    : undefined;
}

export function jetStreamActivityPage(
  rows: readonly ServerRow[],
  all: readonly ServerRow[],
  sort: string,
): Page {
  return [
    tableOf<ServerRow>(
      `${topOf(rows, count(all.length, "server"), all.length)} by ${sort}`,
      [
        [
          "Server",
          ({ server, statsz }) => server.name + (statsz.jetstream?.meta?.leader === server.name ? "*" : ""),
        ],
        numbers("HA Assets", ({ statsz }) => statsz.jetstream?.stats?.ha_assets),
        sizes("Memory", ({ statsz }) => statsz.jetstream?.stats?.memory),
        sizes("File", ({ statsz }) => statsz.jetstream?.stats?.storage),
        numbers("API", ({ statsz }) => statsz.jetstream?.stats?.api.total),
        numbers("API Errors", ({ statsz }) => statsz.jetstream?.stats?.api.errors),
        ["Pending", ({ statsz: { jetstream } }) => jetstream?.meta && shownNumber(jetstream.meta.pending)],
        ["Meta Snapshot", lastSnapshot],
      ],
      rows,
      all,
    ),
  ];
}

export function apiPage(rows: readonly ApiTally[], total: number, window: number, isCompact: boolean): Page {
  const short = (name: string | null): string | undefined =>
    isCompact && name && name.length > 20 ? `${name.slice(0, 12)}…${name.slice(-5)}` : (name ?? undefined);
  if (total === 0) return ["No JetStream API request so far."];
  return [
    tableOf<ApiTally>(
      `${topOf(rows, count(total, "kind"), total)} of JetStream API request`,
      [
        ["Type", ({ type }) => type],
        ["Account", ({ account }) => short(account) ?? UNKNOWN],
        ["Stream", ({ stream }) => stream ?? undefined],
        ["Consumer", ({ consumer }) => short(consumer)],
        [`Last ${formatDuration(window)}`, ({ recent }) => formatInt(recent)],
        ["In All", (tally) => formatInt(tally.count)],
      ],
      rows,
    ),
  ];
}

/** The largest of the streams that a command is about to touch, one row each. */
export const NO_SPARE_SERVER = "IT LOSES A REPLICA: no server can take it";

export function streamsPreview(
  title: string,
  replicas: readonly Replica[],
  fate?: (stream: Replica) => string,
): Table {
  const streams = [...groupedBy(replicas, ({ account_id, name }) => `${account_id} ${name}`).values()].map(
    ([first]) => first,
  );
  const rows = sortedBy(streams, ({ state }) => state.bytes, true).slice(0, MOST_PREVIEWED);
  return tableOf<Replica>(
    `${title}: ${topOf(rows, count(streams.length, "stream"), streams.length)}`,
    [
      ["Account", ({ account }) => account],
      ["Stream", ({ name }) => name],
      numbers("Consumers", ({ state }) => state.consumer_count),
      numbers("Messages", ({ state }) => state.messages),
      sizes("Bytes", ({ state }) => state.bytes),
      fate !== undefined && ["What Happens", fate],
    ],
    rows,
    streams,
  );
}
