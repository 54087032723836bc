// Where work is waiting.
import { accountOf } from "../../monitor/clients.js";
import type { Int } from "../../values/integer.js";
import { sortedBy } from "../../values/order.js";
import { type Member, unknown } from "../deployment.js";

/** Null is unknown, here and below. */
export interface ServerBacklog {
  server: string;
  cluster: string | null;
  version: string;
  /** In all of its internal queues. */
  pending: number | null;
  in_progress: number | null;
  api_pending: number | null;
  api_inflight: Int | null;
  max_pending: Int;
  slow_consumers: Int;
  stalled_clients: Int | null;
}

export interface QueueBacklog {
  server: string;
  name: string;
  pending: number;
  in_progress: number;
  size: Int | null;
}

export interface LinkBacklog {
  server: string;
  kind: string;
  id: number;
  name: string | null;
  account: string | null;
  address: string;
  pending_bytes: number;
  /** Of `max_pending`, at which the server drops it. */
  percent: number;
}

export interface Backlog {
  servers: ServerBacklog[];
  queues: QueueBacklog[];
  connections: LinkBacklog[];
}

/** Our own question is at work in these. */
const OWN_QUEUES = /^System (?:recvQ|sendQ)/;
const API_QUEUES = /^(?:JetStream API|Routed JS API)/;

/** With `isAll`, idle queues and connections too. `top` of 0 is no limit. */
export async function backlogOf({ server, read }: Member, top: number, isAll: boolean): Promise<Backlog> {
  // First and alone, so that it does not count our other questions.
  const internal = await read("IPQUEUESZ", { all: isAll }).catch(unknown);
  const [variables, { connections: clients = [] }, { routes = [] }, gateways] = await Promise.all([
    read("VARZ"),
    read("CONNZ", { auth: true, sort: "pending", limit: top || undefined }),
    read("ROUTEZ"),
    read("GATEWAYZ"),
  ]);
  const { max_pending, jetstream } = variables;

  const queues = Object.entries(internal ?? {}).map(([name, { pending, in_progress = 0, size = null }]) => ({
    server: server.name,
    name,
    pending,
    in_progress,
    size,
  }));
  const total = (key: "pending" | "in_progress", names = /^/): number | null =>
    internal
      ? queues.filter(({ name }) => names.test(name)).reduce((sum, queue) => sum + queue[key], 0)
      : null;
  const link = (
    kind: string,
    id: number,
    name: string | undefined,
    account: string | undefined,
    { ip, port }: { ip: string; port: number },
    bytes: number,
  ): LinkBacklog => ({
    server: server.name,
    kind,
    id,
    name: name ?? null,
    account: account ?? null,
    address: `${ip}:${port}`,
    pending_bytes: bytes,
    percent: (100 * bytes) / Number(max_pending),
  });
  const links = [
    ...clients.map((each) =>
      link(each.kind ?? "Client", each.cid, each.name, accountOf(each), each, each.pending_bytes),
    ),
    ...routes.map((each) => link("Route", each.rid, each.remote_name, each.account, each, each.pending_size)),
    ...Object.entries(gateways.outbound_gateways ?? {}).flatMap(([name, { connection: each }]) =>
      each ? link("Gateway", each.cid, name, undefined, each, each.pending_bytes) : [],
    ),
  ];
  return {
    servers: [
      {
        server: server.name,
        cluster: server.cluster ?? null,
        version: server.ver,
        pending: total("pending"),
        in_progress: total("in_progress"),
        api_pending: jetstream?.meta?.pending ?? total("pending", API_QUEUES),
        api_inflight: jetstream?.stats ? (jetstream.stats.api.inflight ?? 0) : null,
        max_pending,
        slow_consumers: variables.slow_consumers,
        stalled_clients: variables.stalled_clients ?? null,
      },
    ],
    queues: queues.filter(
      ({ name, pending, in_progress }) => isAll || pending > 0 || (in_progress > 0 && !OWN_QUEUES.test(name)),
    ),
    connections: links.filter(({ pending_bytes }) => isAll || pending_bytes > 0),
  };
}

export function worstFirst(backlogs: readonly Backlog[], top: number): Backlog {
  const worst = <T>(items: T[], weight: (item: T) => number, most = top): T[] =>
    sortedBy(items, weight, true).slice(0, most || undefined);
  return {
    servers: worst(
      backlogs.flatMap(({ servers }) => servers),
      ({ pending, api_pending }) => pending ?? api_pending ?? 0,
      0,
    ),
    queues: worst(
      backlogs.flatMap(({ queues }) => queues),
      ({ pending, in_progress }) => pending + in_progress,
    ),
    connections: worst(
      backlogs.flatMap(({ connections }) => connections),
      ({ percent }) => percent,
    ),
  };
}
