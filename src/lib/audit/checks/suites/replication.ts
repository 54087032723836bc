// What streams and consumers are checked for alike.
import type { Check } from "../check.js";

type Kind = "stream" | "consumer";

/** An earlier epoch has it, and none of its servers has answered since. */
function lostWithItsServers(kind: Kind): string {
  return `(SELECT ${kind}_pk AS pk, any_value(entity) AS entity, count(*) AS replicas FROM (
        FROM recent.${kind}_replicas WHERE ${kind}_pk NOT IN (SELECT pk FROM latest.${kind}s)
          AND coalesce((SELECT only_cluster FROM latest.epochs) = cluster, true)
        QUALIFY epoch = max(epoch) OVER (PARTITION BY ${kind}_pk)
      ) r GROUP BY ${kind}_pk HAVING NOT bool_or(EXISTS (FROM recent.servers s WHERE s.name = r.server AND s.epoch > r.epoch)))`;
}

export function quorumLost(code: string, kind: Kind): Check {
  return {
    code,
    name: `${kind === "stream" ? "Stream" : "Consumer"} quorum lost`,
    description: `Every ${kind} has a leader, and a majority of its replicas up`,
    scope: kind,
    severity: "fail",
    needs: [`${kind}s`],
    // One that has just been made may not have had its first election.
    sql: `SELECT pk, entity, peers_online, peers, coalesce(leader, 'none') AS leader FROM latest.${kind}s a
      WHERE peers_online <= peers // 2 OR (a.leader IS NULL AND created < epoch - INTERVAL 10 SECONDS)
      UNION ALL SELECT pk, entity, 0, replicas, 'none' FROM ${lostWithItsServers(kind)}`,
    message: "has {peers_online} of {peers} replicas up; its leader is {leader}",
    remedy: `Start the servers that hold its replicas. Until then the ${kind} does nothing.`,
  };
}

export function ownLimits(code: string, kind: Kind): Check {
  return {
    code,
    name: `${kind === "stream" ? "Stream" : "Consumer"} Metadata based monitoring`,
    description: `Every ${kind} keeps to the io.nats.monitor limits in its metadata`,
    scope: kind,
    severity: "fail",
    needs: [`${kind}s`],
    sql: `SELECT entity_pk, entity, if(is_critical, 'fail', 'warn') AS severity, setting, problem
      FROM latest.breaches WHERE scope = '${kind}'`,
    message: "{problem} ({setting})",
    remedy: `Its owner set that limit. Mend the cause, or change the metadata with: nats ${kind} edit`,
  };
}
