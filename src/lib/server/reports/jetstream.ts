import { peersOf } from "../../jetstream/leaders.js";
import type { Server } from "../../monitor/endpoints.js";
import type { JetStreamReport, JetStreamUse, MetaGroup, StreamDetail } from "../../monitor/replies.js";
import { type Int, sumOf } from "../../values/integer.js";
import type { Member } from "../deployment.js";

/** What one server holds, in all or for one account. Each replica counts. Null where its version does not tell. */
export interface JetStreamLoad {
  server: Server;
  streams: number;
  consumers: Int;
  messages: Int;
  bytes: Int;
  memory: Int;
  storage: Int;
  /** For an account, those of the whole JetStream. */
  api_requests: Int;
  api_errors: Int;
  api_pending: number | null;
  /** Null unless they were asked for. */
  streams_led: number | null;
  consumers_led: number | null;
  meta_cluster: MetaGroup | null;
}

export function hasJetStream({ server }: Member): boolean {
  return Boolean(server.jetstream);
}

export function leadsMetaGroup({ server, stats }: Member): boolean {
  return stats.jetstream?.meta?.leader === server.name;
}

export interface Replica extends StreamDetail {
  server: Server;
  account: string;
  account_id: string;
}

export async function replicasOn({ server, read }: Member, options = {}): Promise<Replica[]> {
  return replicasIn(server, await read("JSZ", { ...options, accounts: true, streams: true, raft: true }));
}

export function replicasIn(server: Server, { account_details: accounts = [] }: JetStreamReport): Replica[] {
  return accounts.flatMap(({ name, id, stream_detail: streams = [] }) =>
    streams.map((stream) => ({ ...stream, server, account: name, account_id: id })),
  );
}

/** Whether the stream has a replica on that server, by what this one says. */
export function isOn({ server, cluster }: Replica, name: string): boolean {
  return server.name === name || peersOf(cluster).includes(name);
}

export async function loadOf(
  { server, read }: Member,
  account?: string,
  countsLeaders = false,
): Promise<JetStreamLoad> {
  const listsStreams = Boolean(account) || countsLeaders;
  const report = await read(
    "JSZ",
    listsStreams ? { account, accounts: true, streams: true, config: true, consumer: countsLeaders } : {},
  );
  const { meta_cluster: meta, account_details: accounts = [] } = report;
  const streams = accounts.flatMap((each) => each.stream_detail ?? []);
  // What a server reports of an account's usage is that of all servers together.
  const bytesIn = (storage: string): Int =>
    sumOf(streams, ({ config, state }) => (config?.storage === storage ? state.bytes : 0));
  const uses: JetStreamUse[] = account ? accounts : [report];
  const led = (assets: Pick<StreamDetail, "cluster">[]): number | null =>
    countsLeaders
      ? assets.filter(({ cluster }) => !cluster?.name || cluster.leader === server.name).length
      : null;
  return {
    server,
    streams: account ? streams.length : report.streams,
    consumers: account ? sumOf(streams, ({ state }) => state.consumer_count) : report.consumers,
    messages: account ? sumOf(streams, ({ state }) => state.messages) : report.messages,
    bytes: account ? sumOf(streams, ({ state }) => state.bytes) : report.bytes,
    memory: account ? bytesIn("memory") : report.memory,
    storage: account ? bytesIn("file") : report.storage,
    api_requests: sumOf(uses, ({ api }) => api.total),
    api_errors: sumOf(uses, ({ api }) => api.errors),
    api_pending: meta?.pending ?? null,
    streams_led: led(streams),
    consumers_led: led(streams.flatMap((stream) => stream.consumer_detail ?? [])),
    meta_cluster: meta ?? null,
  };
}
