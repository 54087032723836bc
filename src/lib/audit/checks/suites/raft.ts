import { amount, type Check } from "../check.js";

const META = { scope: "cluster", needs: ["jetstream"] } as const;

/** A meta group spans all clusters of one JetStream domain. */
export const META_GROUP = "concat('meta group', ' of ' || domain)";

export const RAFT_CHECKS: Check[] = [
  {
    ...META,
    code: "META_001",
    name: "Meta cluster offline replicas",
    description: "No peer of the meta group is marked offline",
    scope: "server",
    severity: "fail",
    unknown: {
      when: "EXISTS (FROM latest.servers WHERE meta_size > 1) AND NOT EXISTS (FROM latest.meta_peers)",
      reason: "only a meta leader lists the peers, and the capture has none",
    },
    sql: `SELECT name AS entity, list(server ORDER BY server) AS reported_by
      FROM latest.meta_peers WHERE is_offline GROUP BY name`,
    message: "is offline, according to {reported_by}",
    remedy:
      "Start the server. If it is gone for good, remove it from the meta group, so that its replicas are placed anew.",
  },
  {
    ...META,
    code: "META_002",
    name: "Meta cluster leader",
    description: "The servers agree on a meta leader",
    severity: "fail",
    sql: `SELECT coalesce(cluster, name) AS entity, list(name || ': ' || coalesce(meta_leader, 'none') ORDER BY name) AS leaders
      FROM latest.servers WHERE meta_size IS NOT NULL GROUP BY ALL
      HAVING count(meta_leader) < count(*) OR count(DISTINCT meta_leader) > 1`,
    message: "has no agreed meta leader ({leaders})",
    remedy:
      "Bring a majority of the servers up and connected. Until then no stream or consumer can be changed.",
  },
  {
    ...META,
    code: "META_101",
    name: "Meta quorum lost",
    description: "A majority of the meta group is up",
    severity: "fail",
    // Without a leader nobody lists the peers. Those that answered are then all that is known to be up.
    sql: `SELECT ${META_GROUP} AS entity, max(meta_size) AS peers,
        if(count(meta_leader) = 0 AND any_value(only_cluster) IS NULL, count(*), peers - max(down)) AS online
      FROM (SELECT *, (SELECT count(*) FROM latest.meta_peers p WHERE p.server_pk = s.pk
          AND (is_offline OR p.name IN (SELECT server FROM latest.gaps WHERE is_absent))) AS down
        FROM latest.servers s WHERE meta_size IS NOT NULL), latest.epochs
      GROUP BY domain HAVING online <= peers // 2`,
    message: "only {online} of its {peers} peers are up",
    remedy: "Start the servers that are down, with their data. Nothing else gives the group a quorum again.",
  },
  {
    ...META,
    code: "META_102",
    name: "Even number of meta peers",
    description: "The meta group has an odd number of peers",
    severity: "warn",
    sql: `SELECT ${META_GROUP} AS entity, max(meta_size) AS peers FROM latest.servers GROUP BY domain HAVING peers % 2 = 0`,
    message: "has {peers} peers",
    remedy:
      "Add or remove one. An even group survives no more failures than one that is smaller, and can split in half.",
  },
  {
    ...META,
    code: "META_103",
    name: "Meta backlog",
    description: "The meta layer keeps up with its work",
    scope: "server",
    severity: "warn",
    params: { entries: amount(1000, "Most requests and entries that wait") },
    sql: `SELECT pk, entity, meta_pending + coalesce((SELECT max(committed - applied) FROM latest.raft_members m
        WHERE server_pk = s.pk AND raft_group = '_meta_'), 0) AS backlog
      FROM latest.servers s WHERE backlog > $entries`,
    message: "has a meta backlog of {backlog}",
    remedy: "Make and delete streams and consumers less often, and look at the latency of the server's disk.",
  },
  {
    code: "RAFT_101",
    name: "Group without a leader",
    description: "Every Raft group has a leader",
    scope: "raft_group",
    severity: "fail",
    needs: ["raft"],
    // A group that has just been made has not lost anything yet.
    sql: `SELECT pk, entity, coalesce(asset, 'the group') AS asset, term, if(ever_had_leader OR term > 1, 'fail', 'warn') AS severity
      FROM latest.raft_groups LEFT JOIN (SELECT raft_group AS name, entity AS asset FROM latest.streams
        UNION SELECT raft_group, entity FROM latest.consumers) USING (name)
      WHERE leader IS NULL OR leader IN (SELECT server FROM latest.gaps WHERE is_absent)`,
    message: "{asset} has no leader in term {term}",
    remedy: "Bring a majority of its servers up and connected. An election takes up to ten seconds.",
  },
  {
    code: "RAFT_102",
    name: "Member behind",
    description: "Every member of a Raft group has applied what is committed",
    scope: "raft_group",
    severity: "warn",
    needs: ["raft"],
    params: { entries: amount(10_000, "Most entries that are committed and not applied") },
    sql: `SELECT raft_group_pk AS pk, entity, server, if(catching_up, 'catching up', 'applying') AS state, committed - applied AS unapplied
      FROM latest.raft_members WHERE catching_up OR committed - applied > $entries`,
    message: "{server} is {state}, with {unapplied} committed entries to go",
    remedy: "Let it finish before you restart another server. If it never does, look at its disk.",
  },
];
