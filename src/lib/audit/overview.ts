// What a report shows of a deployment besides its findings.
import type { Database } from "./database/database.js";
import type { Result } from "./database/result.js";

export interface Node {
  name: string;
  cluster: string | null;
  version: string | null;
  connections: number | null;
  is_meta_leader: boolean;
  is_leaf: boolean;
  /** Others know of it, and it is not in the capture. */
  is_absent: boolean;
}

/** A gateway leads to a cluster, and the others to a server. */
export interface Edge {
  kind: "route" | "gateway" | "leaf";
  server: string;
  remote: string;
}

export interface Amount {
  name: string;
  value: number;
  maximum?: number | null;
}

const AMOUNTS = {
  serverStorage: "js_storage_bytes AS value, js_max_storage AS maximum FROM latest.servers",
  streamStorage: "bytes AS value, max_bytes AS maximum FROM latest.streams",
  accountStorage: "js_storage_bytes + js_memory_bytes AS value FROM latest.accounts",
  connections: "connections AS value, max_connections AS maximum FROM latest.servers",
  cpu: "cpu_percent AS value, cores * 100 AS maximum FROM latest.servers",
  memory: "memory_bytes AS value FROM latest.servers",
  backlog: "num_pending AS value FROM latest.consumers",
};

const TABLES = {
  Servers: `SELECT name, cluster, version, health, round(epoch(clock - started)) AS uptime_seconds, cpu_percent, memory_bytes,
    connections, subscriptions, slow_consumers, streams, js_storage_bytes AS storage_bytes FROM latest.servers ORDER BY cluster, name`,
  Streams: `SELECT account, concat(name, '@' || domain) AS name, storage, replicas, leader, messages, bytes, max_bytes AS limit_bytes, consumers,
    round(epoch(epoch - last_time)) AS idle_seconds FROM latest.streams ORDER BY bytes DESC, account, name`,
  Consumers: `SELECT account, concat(stream, '@' || domain) AS stream, name, if(deliver_subject IS NULL, 'pull', 'push') AS mode, peers AS replicas, leader,
    num_pending AS pending, num_ack_pending AS unacknowledged, num_redelivered AS redelivered, num_waiting AS waiting
    FROM latest.consumers ORDER BY num_pending DESC, account, stream, name`,
};

const NODES = `SELECT name, cluster, version, connections, coalesce(meta_leader = name, false) AS is_meta_leader,
    name IN (SELECT server FROM latest.leafs WHERE is_spoke UNION SELECT remote FROM latest.leafs WHERE NOT is_spoke AND remote IS NOT NULL) AS is_leaf,
    false AS is_absent FROM latest.servers
  UNION ALL SELECT name, max(cluster), NULL, NULL, false, max(cluster) IS NULL OR max(cluster) = name, true FROM (
      SELECT coalesce(server, 'one of ' || cluster, 'unnamed') AS name, cluster FROM latest.gaps WHERE is_absent
        AND (server IS NOT NULL OR NOT EXISTS (FROM recent.servers ANTI JOIN latest.servers USING (pk)))
      UNION SELECT server, cluster FROM latest.stream_replicas WHERE is_offline
      UNION SELECT name, s.cluster FROM recent.servers s, latest.epochs WHERE coalesce(only_cluster = s.cluster, true)
    ) ANTI JOIN latest.servers USING (name) GROUP BY name
  ORDER BY cluster, name`;

const EDGES = `SELECT DISTINCT * FROM (SELECT 'route' AS kind, least(server, remote) AS server, greatest(server, remote) AS remote FROM latest.routes r WHERE r.remote IS NOT NULL
  UNION ALL SELECT 'gateway', server, remote FROM latest.gateways WHERE direction = 'outbound'
  UNION ALL SELECT 'leaf', if(is_spoke, remote, server), if(is_spoke, server, remote) FROM latest.leafs l WHERE l.remote IS NOT NULL) ORDER BY ALL`;

const TREND = `SELECT epoch, s.* EXCLUDE (epoch), (SELECT sum(bytes) FROM hx.stream_stats WHERE epoch = s.epoch)::DOUBLE AS stream_bytes,
    (SELECT sum(num_pending) FROM hx.consumer_stats WHERE epoch = s.epoch)::DOUBLE AS backlog
  FROM (SELECT epoch, sum(connections)::DOUBLE AS connections, sum(memory_bytes)::DOUBLE AS memory_bytes FROM hx.servers GROUP BY epoch) s ORDER BY epoch`;

export type Trend = "connections" | "memory_bytes" | "stream_bytes" | "backlog";

export interface Overview {
  nodes: Node[];
  edges: Edge[];
  /** Each has what is above 0, the largest first. */
  amounts: Record<keyof typeof AMOUNTS, Amount[]>;
  tables: Record<keyof typeof TABLES, Result>;
  trend: ({ epoch: string } & Record<Trend, number | null>)[];
}

async function eachOf<Key extends string, T>(
  queries: Record<Key, string>,
  ask: (sql: string) => Promise<T>,
): Promise<Record<Key, T>> {
  const answers = Object.entries<string>(queries).map(async ([key, sql]) => [key, await ask(sql)]);
  return Object.fromEntries(await Promise.all(answers)) as Record<Key, T>;
}

export async function overviewOf(database: Database): Promise<Overview> {
  return {
    nodes: await database.records<Node>(NODES),
    edges: await database.records<Edge>(EDGES),
    amounts: await eachOf(AMOUNTS, (columns) =>
      database.records<Amount>(
        `SELECT name, COLUMNS(* EXCLUDE (name))::DOUBLE FROM (SELECT entity AS name, ${columns}) WHERE value > 0 ORDER BY value DESC, name`,
      ),
    ),
    tables: await eachOf(TABLES, (sql) => database.call("select", sql)),
    trend: await database.records<Overview["trend"][number]>(TREND),
  };
}
