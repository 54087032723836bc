import { amount, type Check, percent, size } from "../check.js";
import { HAS_WHITESPACE, over, usage } from "./sql.js";

const SERVER = { scope: "server", severity: "warn", needs: ["variables"] } as const;

/** What the streams with a `max_bytes` hold on each server, beside what that sets aside. */
const RESERVATIONS = `(SELECT r.server_pk AS pk, r.server AS entity, s.storage AS resource,
    sum(r.bytes) AS used_bytes, sum(s.max_bytes) AS reserved_bytes,
    round(100.0::DOUBLE * used_bytes / reserved_bytes, 1) AS used_percent
  FROM latest.stream_replicas r JOIN latest.streams s ON s.pk = r.stream_pk
  WHERE s.max_bytes > 0 AND r.bytes IS NOT NULL GROUP BY r.server_pk, r.server, s.storage)`;

const RESERVED = usage(
  "latest.servers",
  ["memory", "js_reserved_memory_bytes", "js_max_memory"],
  ["disk", "js_reserved_storage_bytes", "js_max_storage"],
);

const STORED = usage(
  "latest.servers",
  ["memory", "js_memory_bytes", "js_max_memory"],
  ["disk", "js_storage_bytes", "js_max_storage"],
);

export const SERVER_CHECKS: Check[] = [
  {
    ...SERVER,
    code: "SERVER_001",
    name: "Server Health",
    description: "Every server calls itself healthy",
    needs: ["health"],
    sql: "SELECT pk, entity, health, health_errors FROM latest.servers WHERE health <> 'ok'",
    message: "its health is {health}: {health_errors}",
    remedy:
      "Read the server's log for what it names. JetStream is unhealthy while it recovers or has no quorum.",
  },
  {
    ...SERVER,
    code: "SERVER_002",
    name: "Server Version",
    description: "All servers run one version",
    severity: "fail",
    sql: `WITH usual AS (SELECT version AS usual_version FROM latest.servers WHERE version IS NOT NULL
        GROUP BY version ORDER BY count(*) DESC, version DESC LIMIT 1)
      SELECT pk, entity, version, usual_version FROM latest.servers, usual WHERE version <> usual_version`,
    message: "runs {version}, where others run {usual_version}",
    remedy: "Finish the rolling upgrade.",
  },
  {
    ...SERVER,
    code: "SERVER_003",
    name: "Server CPU Usage",
    description: "No server uses nearly all of its cores",
    severity: "fail",
    params: { cpu_percent: { ...percent(90, "Most use of each core"), alias: "cpu" } },
    sql: `SELECT pk, entity, round(s.cpu_percent / cores, 1) AS per_core_percent, cores
      FROM latest.servers s WHERE cores > 0 AND s.cpu_percent / cores > $cpu_percent`,
    message: "uses {per_core_percent} of its {cores} cores",
    remedy: "Find the load in the archive's CPU profile. Move clients or leaders away, or add cores.",
  },
  {
    ...SERVER,
    code: "SERVER_004",
    name: "Server Slow Consumers",
    description: "No server has had a slow consumer since it started",
    sql: "SELECT pk, entity, slow_consumers FROM latest.servers WHERE slow_consumers > 0",
    message: "has had {slow_consumers} slow consumers",
    remedy:
      "Find the clients in the server's log. Make them faster, or spread their load over a queue group.",
  },
  {
    ...SERVER,
    code: "SERVER_005",
    name: "Server Resources Limits",
    description: "JetStream has memory and disk to spare on every server",
    needs: ["jetstream"],
    params: {
      memory: percent(90, "Most use of max_memory_store"),
      store: percent(90, "Most use of max_file_store"),
    },
    sql: `SELECT pk, entity, resource, used AS used_bytes, maximum AS max_bytes, used_percent
      FROM ${STORED}
      WHERE ${over("if(resource = 'memory', $memory, $store)")}`,
    message: "uses {used_bytes} of its {max_bytes} of {resource} ({used_percent})",
    remedy:
      "Raise the limit, tighten the streams' retention, or move streams away. At the limit, publishes fail.",
  },
  {
    ...SERVER,
    code: "SERVER_006",
    name: "Whitespace in JetStream domains",
    description: "No JetStream domain has whitespace in its name",
    needs: ["jetstream"],
    sql: `SELECT pk, entity, domain FROM latest.servers WHERE domain ${HAS_WHITESPACE}`,
    message: 'its domain is "{domain}"',
    remedy: "Rename the domain: it is a part of subjects, which cannot have whitespace.",
  },
  {
    ...SERVER,
    code: "SERVER_007",
    name: "Authentication required",
    description: "Every server makes its clients log in",
    sql: "SELECT pk, entity FROM latest.servers WHERE NOT auth_required",
    message: "admits clients without a login",
    remedy: "Configure users, or an operator.",
  },
  {
    ...SERVER,
    code: "SERVER_008",
    name: "TLS Certificate Expiry",
    description: "No listener's certificate is about to expire",
    unknown: {
      when: "NOT EXISTS (FROM latest.certificates)",
      reason: "no server reports a certificate, which takes 2.12 and TLS without OCSP stapling",
    },
    params: {
      tls_expire_warning: amount(30, "Days before expiry at which it warns"),
      tls_expire_critical: amount(7, "Days before expiry at which it fails"),
    },
    sql: `SELECT s.pk, s.entity, listener, expires, round(epoch(expires - coalesce(clock, s.epoch)) / 86400, 2) AS days_left,
        if(days_left <= $tls_expire_critical, 'fail', 'warn') AS severity
      FROM latest.certificates c JOIN latest.servers s ON s.pk = c.server_pk
      WHERE days_left <= greatest($tls_expire_warning, $tls_expire_critical)`,
    message: "its {listener} certificate ends at {expires}, in {days_left} days",
    remedy: "Renew the certificate and reload the server. Confirm with: nats account tls --all",
  },
  {
    ...SERVER,
    code: "SERVER_101",
    name: "Internal queue backed up",
    description: "No internal queue is backed up",
    scope: "queue",
    needs: ["queues"],
    params: { items: amount(1000, "Most items that wait or are in progress") },
    sql: "SELECT pk, entity, pending, in_progress FROM latest.queues WHERE pending + in_progress > $items",
    message: "has {pending} items waiting and {in_progress} in progress",
    remedy:
      "The queue's name says what cannot keep up. Look at the server's disk and CPU, and slow what feeds it.",
  },
  {
    ...SERVER,
    code: "SERVER_102",
    name: "JetStream API queueing",
    description: "JetStream API requests are answered as they come",
    needs: ["jetstream"],
    params: { requests: amount(100, "Most requests that are not yet answered") },
    sql: `SELECT pk, entity, greatest(api_inflight, meta_pending,
        (SELECT sum(pending + in_progress) FROM latest.queues q WHERE server_pk = s.pk AND q.name LIKE 'Routed JS API%')) AS requests
      FROM latest.servers s WHERE requests > $requests`,
    message: "has {requests} API requests in hand",
    remedy:
      "Find the client that asks so often, usually for consumer info. Past its limit the server drops requests.",
  },
  {
    ...SERVER,
    code: "SERVER_103",
    name: "JetStream API errors",
    description: "Few JetStream API requests end in an error",
    needs: ["jetstream"],
    params: {
      errors: percent(25, "Largest share of errors"),
      requests: amount(500, "Fewest requests to judge by"),
    },
    sql: `SELECT pk, entity, api_errors, api_requests, used_percent AS error_percent
      FROM ${usage("latest.servers", ["errors", "api_errors", "api_requests"])}
      WHERE api_requests >= $requests AND ${over("$errors")}`,
    message: "{api_errors} of its {api_requests} API requests failed ({error_percent})",
    remedy: "See which account has them in hx.accounts, and watch $JS.EVENT.ADVISORY.API there.",
  },
  {
    ...SERVER,
    code: "SERVER_104",
    name: "Connections near the limit",
    description: "Every server has room for more clients",
    params: { connections: percent(90, "Most use of max_connections") },
    sql: `SELECT pk, entity, connections, max_connections
      FROM ${usage("latest.servers", ["connections", "connections", "max_connections"])} WHERE ${over("$connections")}`,
    message: "has {connections} of at most {max_connections} connections",
    remedy: "Raise max_connections, add servers, or find the client that leaks connections.",
  },
  {
    ...SERVER,
    code: "SERVER_105",
    name: "Stalled clients",
    description: "No server has had to hold up a publisher",
    unknown: {
      when: "EXISTS (FROM latest.servers WHERE stalled_clients IS NULL)",
      reason: "servers before 2.12 do not count stalls",
    },
    params: { stalls: amount(0, "Most stalls since the start") },
    sql: "SELECT pk, entity, stalled_clients FROM latest.servers WHERE stalled_clients > $stalls",
    message: "has held up publishers {stalled_clients} times",
    remedy:
      "A subscriber or a link is slower than its publishers. Find it by pending_bytes in hx.conns and hx.routes.",
  },
  {
    ...SERVER,
    code: "SERVER_106",
    name: "Reservations nearly used",
    description: "The streams with a size limit have room left on every server",
    needs: ["streams"],
    params: { used: percent(90, "Most use of what is reserved") },
    sql: `FROM ${RESERVATIONS} WHERE used_percent > $used`,
    message: "its {resource} streams hold {used_bytes} of the {reserved_bytes} that they reserve",
    remedy: "Raise the streams' max_bytes, unless they are meant to drop their oldest messages.",
  },
  {
    ...SERVER,
    code: "SERVER_107",
    name: "Little left to reserve",
    description: "Every server can take further streams",
    needs: ["jetstream"],
    params: { reserved: percent(90, "Most of the maximum that may be reserved") },
    sql: `SELECT pk, entity, resource, used AS reserved_bytes, maximum AS max_bytes
      FROM ${RESERVED}
      WHERE ${over("$reserved")}`,
    message: "{reserved_bytes} of its {max_bytes} of {resource} is reserved",
    remedy:
      "Lower max_bytes where it is generous, or raise the server's limit. A stream that does not fit is refused.",
  },
  {
    ...SERVER,
    code: "SERVER_108",
    name: "Reservations mostly wasted",
    description: "No server has much of its room reserved and empty",
    optimization: true,
    needs: ["jetstream"],
    params: {
      used: percent(10, "Least use of what is reserved"),
      share: percent(50, "Share of the maximum from which a reservation matters"),
      reserved: size("1GB", "Size from which a reservation matters"),
    },
    sql: `SELECT pk, entity, resource, used AS reserved_bytes,
        if(resource = 'memory', js_memory_bytes, js_storage_bytes) AS used_bytes
      FROM ${RESERVED}
      WHERE ${over("$share")} AND reserved_bytes >= $reserved AND 100.0::DOUBLE * used_bytes < reserved_bytes::DOUBLE * $used`,
    message: "uses {used_bytes} of the {reserved_bytes} of {resource} that is reserved",
    remedy: "Lower the streams' max_bytes, so that others can be placed here.",
  },
];
