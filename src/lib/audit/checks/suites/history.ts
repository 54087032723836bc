// The checks that compare epochs.
import { amount, type Check, factor, span } from "../check.js";
import { META_GROUP } from "./raft.js";
import { comparable, has, secondsUntil, steps, trend } from "./sql.js";

const HISTORY = { spansEpochs: true, severity: "warn" } as const;
const SERVER = { ...HISTORY, scope: "server", needs: ["variables"] } as const;
const META = { ...HISTORY, scope: "cluster", needs: ["jetstream"] } as const;
const STREAM = { ...HISTORY, scope: "stream", needs: ["streams"] } as const;
const WITHIN = span("1d", "How far to look ahead");

/** Each meta group at each epoch. */
const META_GROUPS = `(SELECT epoch, hash(domain) AS pk, ${META_GROUP} AS entity, mode(meta_leader) AS leader, max(meta_size) AS peers
  FROM recent.servers WHERE meta_size IS NOT NULL GROUP BY epoch, domain)`;

/** A newer server writes out settings that an older one left out as not set. */
function setting(config: string): string {
  return `nullif(regexp_replace(${config} ->> key, '^(false|0|none|[{][}])$', ''), '')`;
}

export const HISTORY_CHECKS: Check[] = [
  {
    ...SERVER,
    code: "SERVER_109",
    name: "Server restarted",
    description: "No server has restarted",
    sql: `SELECT pk, entity, count(*) AS restarts, max(started) AS started FROM ${steps("recent.servers", "started")}
      WHERE started <> previous_started GROUP BY pk, entity`,
    message: "restarted, last at {started}",
    remedy: "Unless it was planned, read the end of its earlier log, and the kernel's for a lack of memory.",
  },
  {
    ...SERVER,
    code: "SERVER_110",
    name: "Server disappeared",
    description: "Every server that was there still is",
    severity: "fail",
    needs: [],
    sql: `SELECT pk, entity, max(s.epoch) AS last_seen FROM recent.servers s, latest.epochs
      WHERE coalesce(only_cluster = cluster, only_cluster IS NULL)
      GROUP BY pk, entity HAVING last_seen < hx.latest_epoch()`,
    message: "was last seen at {last_seen}",
    remedy: "Start it, unless it was retired.",
  },
  {
    ...SERVER,
    code: "SERVER_111",
    name: "Configuration reloaded",
    description: "No server has reloaded its configuration",
    sql: `SELECT pk, entity, max(config_loaded) AS reloaded FROM ${steps("recent.servers", "config_loaded", "started")}
      WHERE config_loaded <> previous_config_loaded AND started = previous_started GROUP BY pk, entity`,
    message: "reloaded its configuration at {reloaded}",
    remedy: "If trouble began then, look at what was changed.",
  },
  {
    ...SERVER,
    code: "SERVER_112",
    name: "New slow consumers",
    description: "No server has had new slow consumers",
    sql: `SELECT pk, entity, sum(slow_consumers - if(started = previous_started, previous_slow_consumers, 0)) AS added
      FROM ${steps("recent.servers", "slow_consumers", "started")}
      WHERE previous_started IS NOT NULL GROUP BY pk, entity HAVING added > 0`,
    message: "has had {added} more slow consumers",
    remedy: "They are losing messages now. Find them in the server's log, or by pending_bytes in hx.conns.",
  },
  {
    ...SERVER,
    code: "SERVER_113",
    name: "Subscriptions leaking",
    description: "Subscriptions grow only with connections",
    params: {
      factor: factor(1.5, "Most growth, in times the earlier number"),
      added: amount(1000, "Least growth that matters"),
    },
    // A server counts the subscriptions of its whole cluster.
    sql: `SELECT pk, entity, first_subscriptions, subscriptions
      FROM ${trend("(SELECT *, sum(connections + leafs) OVER (PARTITION BY epoch) AS clients FROM recent.servers)", "subscriptions", "clients")}
      WHERE subscriptions > first_subscriptions * $factor AND subscriptions - first_subscriptions >= $added
        AND clients <= first_clients * 1.1 + 1`,
    message:
      "its subscriptions grew from {first_subscriptions} to {subscriptions}, and the connections did not",
    remedy: "Find the client that never unsubscribes, by subscriptions in hx.conns.",
  },
  {
    ...SERVER,
    code: "SERVER_114",
    name: "Server filling up",
    description: "At its present growth, no server soon runs out of room for JetStream",
    needs: ["jetstream"],
    params: { within: WITHIN },
    sql: [
      ["memory", "js_memory_bytes", "js_max_memory"],
      ["disk", "js_storage_bytes", "js_max_storage"],
    ]
      .map(
        ([
          resource,
          used = "",
          max = "",
        ]) => `SELECT pk, entity, '${String(resource)}' AS resource, ${used} AS used_bytes, ${max} AS max_bytes,
          greatest(0, ${secondsUntil(used, max)}) AS left_seconds
        FROM ${trend("recent.servers", used, max)} WHERE ${used} > first_${used} AND ${secondsUntil(used, max)} < $within`,
      )
      .join(" UNION ALL "),
    message: "will have used its {max_bytes} of {resource} in {left_seconds}",
    remedy: "Add room, or limit the streams that grow. See which with: nats audit diff",
  },
  {
    ...HISTORY,
    code: "LINK_105",
    name: "Gateway vanished",
    description: "Every gateway that a server had, it still has",
    scope: "server",
    needs: ["gateways"],
    sql: `SELECT server_pk AS pk, server AS entity, remote, max(epoch) AS last_seen FROM recent.gateways
      WHERE direction = 'outbound' AND server_pk IN (SELECT pk FROM latest.servers WHERE ${has("gateways")})
      GROUP BY ALL HAVING last_seen < hx.latest_epoch()`,
    message: "has had no gateway to {remote} since {last_seen}",
    remedy:
      "See whether that cluster is up and can be reached. Its clients and this server's no longer hear each other.",
  },
  {
    ...META,
    code: "META_104",
    name: "Meta leader flapping",
    description: "The meta leader seldom changes",
    params: { changes: amount(1, "Most changes of leader") },
    sql: `SELECT entity, count(*) AS changes, list(leader ORDER BY epoch) AS leaders FROM ${steps(META_GROUPS, "leader")}
      WHERE leader <> previous_leader GROUP BY entity HAVING changes > $changes`,
    message: "its leader changed {changes} times, to {leaders}",
    remedy:
      "Look for a slow disk, a saturated CPU or a lossy route, any of which delays the leader's heartbeats.",
  },
  {
    ...META,
    code: "META_105",
    name: "Meta group shrank",
    description: "The meta group has kept its peers",
    sql: `SELECT entity, max(peers) AS earlier_peers, arg_max(peers, epoch) AS current_peers FROM ${META_GROUPS}
      GROUP BY entity HAVING current_peers < earlier_peers`,
    message: "went from {earlier_peers} peers to {current_peers}",
    remedy: "Unless that was planned, find who removed the peer, and add a server in its place.",
  },
  {
    ...STREAM,
    code: "STREAM_110",
    name: "Stream reconfigured",
    description: "No stream's configuration has changed",
    sql: `WITH touched AS (SELECT pk FROM hx.stream_opts GROUP BY pk HAVING count(*) > 1),
        changes AS (SELECT *, unnest(list_distinct(json_keys(config) || json_keys(previous_config))) AS key
          FROM ${steps("(FROM recent.streams SEMI JOIN touched USING (pk))", "config")} WHERE config <> previous_config)
      SELECT pk, entity, list(DISTINCT key ORDER BY key) AS settings, max(epoch) AS changed_by FROM changes
      WHERE ${setting("config")} IS DISTINCT FROM ${setting("previous_config")} GROUP BY pk, entity`,
    message: "its {settings} changed",
    remedy: "See the values with: nats audit diff, or in hx.stream_opts.",
  },
  {
    ...STREAM,
    code: "STREAM_111",
    name: "Idle stream",
    description: "Every stream gets messages",
    optimization: true,
    params: { idle: span("7d", "Longest time without a message") },
    sql: `SELECT pk, entity, bytes, round(epoch(hx.latest_epoch() - greatest(last_time, created))) AS idle_seconds
      FROM ${trend("(FROM recent.streams WHERE NOT sealed)", "last_seq", "last_time", "created", "bytes")}
      WHERE last_seq = first_last_seq AND idle_seconds >= $idle`,
    message: "holds {bytes}, and has had no message for {idle_seconds}",
    remedy: "If nothing needs it, back it up and remove it.",
  },
  {
    ...STREAM,
    code: "STREAM_112",
    name: "Stream filling up",
    description: "At its present growth, no stream soon reaches its limit",
    params: { within: WITHIN },
    // One whose messages expire first never gets there.
    sql: [
      ["bytes", "max_bytes"],
      ["messages", "max_msgs"],
    ]
      .map(
        ([
          used = "",
          max = "",
        ]) => `SELECT pk, entity, '${used}' AS resource, ${used} AS used, ${max} AS maximum, ${secondsUntil(used, max)} AS left_seconds
        FROM ${trend("recent.streams", used, max, "max_age_seconds")}
        WHERE ${used} > first_${used} AND left_seconds < $within
          AND (max_age_seconds = 0 OR (${used} - first_${used}) / span_seconds * max_age_seconds > ${max})`,
      )
      .join(" UNION ALL "),
    message: "will reach its {maximum} {resource} in {left_seconds}",
    remedy: "Raise the limit with: nats stream edit, unless it is meant to drop its oldest messages.",
  },
  {
    ...STREAM,
    code: "CONSUMER_109",
    name: "Consumer churn",
    description: "Consumers are not made and removed all the time",
    needs: ["consumers"],
    params: { consumers: amount(50, "Most consumers of a stream that both come and go") },
    sql: `WITH lives AS (SELECT stream_pk AS pk, min(epoch) AS born, max(epoch) AS seen FROM recent.consumers
          WHERE epoch IN ${comparable("consumers")} GROUP BY stream_pk, recent.consumers.pk, created),
        ends AS (SELECT pk, min(epoch) AS opening, max(epoch) AS closing FROM recent.streams
          WHERE epoch IN ${comparable("consumers")} GROUP BY pk)
      SELECT pk, entity, count_if(born > opening) AS came, count_if(seen < closing) AS went
      FROM lives JOIN ends USING (pk) JOIN hx.stream_ident USING (pk) GROUP BY pk, entity HAVING least(came, went) > $consumers`,
    message: "{came} consumers came and {went} went",
    remedy: "Have clients keep their consumers, or use direct gets. Each one is work for the meta leader.",
  },
  {
    ...STREAM,
    code: "CONSUMER_110",
    name: "Consumers piling up",
    description: "No stream's consumers only ever grow in number",
    params: { added: amount(50, "Most consumers that are added") },
    sql: `SELECT pk, entity, first_consumers, consumers FROM ${trend("recent.streams", "consumers")}
      WHERE consumers - first_consumers > $added
        AND pk NOT IN (SELECT pk FROM ${steps("recent.streams", "consumers")} WHERE consumers < previous_consumers * 0.9)`,
    message: "its consumers grew from {first_consumers} to {consumers}",
    remedy: "Find the client that makes them, and give them an --inactive-threshold.",
  },
  {
    ...HISTORY,
    code: "CONSUMER_111",
    name: "Consumer stuck",
    description: "Every consumer with a backlog is moving",
    scope: "consumer",
    needs: ["consumers"],
    params: { messages: amount(0, "Largest backlog that may stand still") },
    sql: `SELECT pk, entity, backlog, ack_floor_seq FROM ${steps("(SELECT *, num_pending + num_ack_pending AS backlog FROM recent.consumers)", "backlog", "delivered_seq", "ack_floor_seq")}
      WHERE epoch = hx.latest_epoch() AND backlog > $messages AND previous_backlog > 0 AND NOT paused
        AND delivered_seq = previous_delivered_seq AND ack_floor_seq = previous_ack_floor_seq`,
    message: "has {backlog} messages to do, and has not moved since the epoch before",
    remedy: "See that its clients run and acknowledge.",
  },
  {
    ...HISTORY,
    code: "ACCOUNTS_103",
    name: "Account came or went",
    description: "The accounts are those that there were",
    scope: "account",
    needs: ["accounts"],
    sql: `WITH whole AS ${comparable("accounts")}
      SELECT pk, entity, if(max(epoch) < (SELECT max(epoch) FROM whole), 'went', 'came') AS change
      FROM recent.accounts SEMI JOIN whole USING (epoch) GROUP BY pk, entity
      HAVING max(epoch) < (SELECT max(epoch) FROM whole) OR min(epoch) > (SELECT min(epoch) FROM whole)`,
    message: "the account {change}",
    remedy: "See that it was meant. In operator mode, a server loads an account only when it is first used.",
  },
];
