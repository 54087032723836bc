import { amount, type Check, factor, type Param, size } from "../check.js";
import { has, HAS_WHITESPACE } from "./sql.js";

export const CLUSTER_CHECKS: Check[] = [
  {
    code: "CLUSTER_001",
    name: "Cluster Memory Usage Outliers",
    description: "No server takes much more memory than the others of its cluster",
    scope: "server",
    severity: "warn",
    needs: ["variables"],
    params: { memory: factor(1.5, "Most memory, in times the cluster's mean") },
    sql: `SELECT pk, entity, memory_bytes, round(avg(memory_bytes) OVER (PARTITION BY cluster)) AS mean_bytes
      FROM latest.servers QUALIFY memory_bytes > mean_bytes * $memory`,
    message: "takes {memory_bytes}, where its cluster's mean is {mean_bytes}",
    remedy:
      "See in the archive's heap profile what it holds. Memory streams and slow consumers are the usual causes.",
  },
  {
    code: "CLUSTER_002",
    name: "Cluster Uniform Gateways",
    description: "The servers of a cluster have the same gateways",
    scope: "server",
    severity: "fail",
    needs: ["gateways"],
    sql: `WITH links AS (SELECT DISTINCT server, cluster, direction, remote FROM latest.gateways WHERE is_configured)
      SELECT pk, entity, direction, remote
      FROM latest.servers s JOIN (SELECT DISTINCT cluster, direction, remote FROM links) USING (cluster)
      ANTI JOIN (SELECT server AS name, direction, remote FROM links) USING (name, direction, remote)
      WHERE ${has("gateways")}`,
    message: "has no configured {direction} gateway for {remote}, as others of its cluster do",
    remedy: "Give all servers of the cluster the same list of gateways, and see that each can reach them.",
  },
  {
    code: "CLUSTER_003",
    name: "Cluster High HA Assets",
    description: "No server is in too many Raft groups",
    scope: "server",
    severity: "warn",
    needs: ["jetstream"],
    params: { assets: amount(1000, "Most replicated streams and consumers on a server") },
    sql: "SELECT pk, entity, ha_assets FROM latest.servers WHERE ha_assets > $assets",
    message: "has {ha_assets} replicated assets",
    remedy: "Add servers, or give consumers that are cheap to make again one replica.",
  },
  {
    code: "CLUSTER_004",
    name: "Whitespace in cluster name",
    description: "No cluster has whitespace in its name",
    scope: "cluster",
    severity: "fail",
    needs: [],
    sql: `SELECT DISTINCT cluster AS entity FROM latest.servers WHERE cluster ${HAS_WHITESPACE}`,
    message: "its name has whitespace",
    remedy: "Rename the cluster before you upgrade: newer servers refuse the name.",
  },
];

function lopsided(
  code: string,
  what: string,
  value: string,
  excess: Param,
  more: Pick<Check, "needs" | "remedy">,
): Check {
  const unit = excess.unit === "bytes" ? "bytes" : what;
  return {
    ...more,
    code,
    name: `Lopsided ${what}`,
    description: `No server has far more than its share of its cluster's ${what}`,
    scope: "server",
    severity: "warn",
    optimization: true,
    params: { factor: factor(1.5, "Most, in times the cluster's mean"), excess },
    sql: `SELECT pk, entity, own AS ${unit}, round(avg(own) OVER (PARTITION BY cluster), 1) AS mean_${unit}
      FROM (SELECT pk, entity, cluster, ${value} AS own FROM latest.servers s
        WHERE cluster IS NOT NULL AND ${more.needs.map((source) => has(source)).join(" AND ")})
      QUALIFY own > mean_${unit} * $factor AND own - mean_${unit} >= $excess`,
    message: `has {${unit}} ${unit === what ? what : `of ${what}`}, where its cluster's mean is {mean_${unit}}`,
  };
}

const EXCESS = "Least distance from the mean that matters";
const LEADERS = ["streams", "consumers"].map(
  (view) => `(SELECT count(*) FROM latest.${view} WHERE leader = s.name AND peers > 1)`,
);

export const BALANCE_CHECKS: Check[] = [
  lopsided("BALANCE_101", "leaders", `if(jetstream, ${LEADERS.join(" + ")}, NULL)`, amount(10, EXCESS), {
    needs: ["streams"],
    remedy: "Spread them with: nats stream cluster balance, and nats consumer cluster balance",
  }),
  lopsided("BALANCE_102", "replicas", "streams + consumers", amount(20, EXCESS), {
    needs: ["jetstream"],
    remedy:
      "Move some with: nats stream cluster peer-remove. See whether placement tags tie them to the server.",
  }),
  lopsided("BALANCE_103", "storage", "js_storage_bytes", size("1GB", EXCESS), {
    needs: ["jetstream"],
    remedy: "Move its largest streams with: nats stream cluster peer-remove",
  }),
  lopsided("BALANCE_104", "connections", "connections", amount(100, EXCESS), {
    needs: ["variables"],
    remedy: "Give the clients every server's address, and let them pick at random.",
  }),
];
