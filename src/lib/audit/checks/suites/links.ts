import { amount, type Check, percent, size, span } from "../check.js";
import { has, HAS_WHITESPACE, over, usage } from "./sql.js";

const LINKS = `(${["route", "gateway", "leaf"]
  .map((kind) => `SELECT pk, entity, '${kind}' AS kind, rtt_seconds, pending_bytes FROM latest.${kind}s`)
  .join(" UNION ALL ")})`;

const LINK = { scope: "link", severity: "warn", needs: ["routes", "gateways", "leafs"] } as const;
const CONNECTION = { scope: "connection", severity: "warn", needs: ["connections"] } as const;

export const LINK_CHECKS: Check[] = [
  {
    code: "LEAF_001",
    name: "Whitespace in leafnode server names",
    description: "No leaf server has whitespace in its name",
    scope: "link",
    severity: "fail",
    needs: ["leafs"],
    sql: `SELECT min(pk) AS pk, entity, remote FROM latest.leafs WHERE remote ${HAS_WHITESPACE} GROUP BY entity, remote`,
    message: 'the leaf is named "{remote}"',
    remedy: "Change its server_name before you upgrade: newer servers refuse the name.",
  },
  {
    ...LINK,
    code: "LINK_101",
    name: "Missing routes",
    description: "Every server has a route to each of its cluster's others",
    scope: "server",
    needs: ["routes"],
    sql: `SELECT s.pk, s.entity, list(peer.name ORDER BY peer.name) AS unreached
      FROM latest.servers s JOIN latest.servers peer ON peer.cluster = s.cluster AND peer.pk <> s.pk
      ANTI JOIN latest.routes r ON r.server_pk = s.pk AND (r.remote = peer.name OR r.remote_id = peer.server_id)
      WHERE ${has("routes", "s.name")} GROUP BY s.pk, s.entity`,
    message: "has no route to {unreached}",
    remedy:
      "Open the cluster port between them. Messages pass one route only, so their clients miss each other's.",
  },
  {
    ...LINK,
    code: "LINK_102",
    name: "Slow link",
    description: "Routes, gateways and leafs have a short round trip",
    params: {
      route: span("100ms", "Longest round trip of a route"),
      gateway: span("400ms", "Longest round trip of a gateway"),
      leaf: span("500ms", "Longest round trip of a leaf"),
    },
    sql: `SELECT min(pk) AS pk, entity, kind, max(rtt_seconds) AS rtt_seconds FROM ${LINKS}
      WHERE rtt_seconds > CASE kind WHEN 'route' THEN $route WHEN 'gateway' THEN $gateway ELSE $leaf END
      GROUP BY entity, kind`,
    message: "the {kind}'s round trip is {rtt_seconds}",
    remedy: "Look at the network, and at the load of both ends. Each replicated write waits for the routes.",
  },
  {
    ...LINK,
    code: "LINK_103",
    name: "Link backed up",
    description: "Little waits to be sent on routes, gateways and leafs",
    params: { pending: size("4MB", "Most bytes that wait") },
    sql: `SELECT pk, entity, kind, pending_bytes FROM ${LINKS} WHERE pending_bytes > $pending`,
    message: "{pending_bytes} waits on the {kind}",
    remedy:
      "Give the link more bandwidth or compression, or send less over it. At max_pending it is dropped.",
  },
  {
    ...LINK,
    code: "LINK_104",
    name: "Many subscriptions on a leaf",
    description: "No leaf connection carries very many subscriptions",
    needs: ["leafs"],
    params: { subscriptions: amount(20_000, "Most subscriptions") },
    sql: "SELECT pk, entity, account, subscriptions FROM latest.leafs WHERE subscriptions > $subscriptions",
    message: "carries {subscriptions} subscriptions of {account}",
    remedy:
      "Use wildcards, or keep subjects off the link with deny_imports and deny_exports. Each reconnect sends them all.",
  },
  {
    ...CONNECTION,
    code: "CONNECTION_101",
    name: "Slow client",
    description: "Clients have a short round trip",
    params: { rtt: span("500ms", "Longest round trip") },
    sql: "SELECT pk, entity, account, name, ip, rtt_seconds FROM latest.conns WHERE rtt_seconds > $rtt",
    message: "its round trip from {ip} is {rtt_seconds}",
    remedy: "Connect it to a nearer server. A client that is too busy to answer pings looks the same.",
  },
  {
    ...CONNECTION,
    code: "CONNECTION_102",
    name: "Client falling behind",
    description: "No client is about to be dropped as a slow consumer",
    needs: ["connections", "variables"],
    params: { pending: percent(50, "Most use of max_pending") },
    sql: `SELECT pk, entity, account, name, ip, pending_bytes, maximum AS max_bytes
      FROM ${usage("latest.conns JOIN (SELECT pk AS server_pk, max_pending FROM latest.servers) USING (server_pk)", ["pending", "pending_bytes", "max_pending"])}
      WHERE ${over("$pending")}`,
    message: "{pending_bytes} of at most {max_bytes} waits for the client at {ip}",
    remedy: "Make the client read faster, or share its subjects over a queue group.",
  },
  {
    ...CONNECTION,
    code: "CONNECTION_103",
    name: "Plaintext clients",
    description: "Where a server offers TLS, its clients use it",
    needs: ["connections", "variables"],
    // One that has given no sign of life may be about to start TLS.
    sql: `WITH offers AS (SELECT server_pk, if(listener = 'client', 'nats', listener) AS type FROM latest.certificates
        UNION SELECT server_pk, type FROM latest.conns WHERE tls_version IS NOT NULL)
      SELECT pk, entity, account, name, ip FROM latest.conns SEMI JOIN offers USING (server_pk, type)
      WHERE tls_version IS NULL AND ip IS NOT NULL AND (coalesce(lang, username) IS NOT NULL OR in_msgs + subscriptions > 0)`,
    message: "the client at {ip} does not use TLS",
    remedy: "Give the client a tls:// address, and then turn allow_non_tls off.",
  },
];
