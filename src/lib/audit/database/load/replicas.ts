// A stream or consumer is reported by each server that has a replica. This makes one account of them.
import type { JsonObject } from "../../../values/json.js";
import { objectOf, objectsOf, type Site, textOf } from "./site.js";

export interface Report {
  site: Site;
  info: JsonObject;
}

export interface Agreed extends Report {
  /** Whether the report is the leader's own. */
  isLeaders: boolean;
  leadership: { leader: string | undefined; peers: number; peers_online: number };
  replicas: JsonObject[];
  /** The servers of replicas that are not in the capture. */
  absent: string[];
}

function leaderOf({ site, info }: Report): string | undefined {
  return info.cluster && site.isInMetaGroup
    ? textOf(objectOf(info.cluster).leader) || undefined
    : site.server;
}

/** Without the leader's report, the one that `progressOf` puts furthest counts. */
export function agree(
  reports: readonly [Report, ...Report[]],
  progressOf: (info: JsonObject) => unknown,
  sites: ReadonlyMap<string, Site>,
): Agreed {
  const leaders = reports.find((report) => leaderOf(report) === report.site.server);
  const best =
    leaders ?? reports.reduce((a, b) => (Number(progressOf(b.info)) > Number(progressOf(a.info)) ? b : a));
  // Followers name a leader for some seconds after it has died.
  const leader = [best, ...reports].map(leaderOf).find((name) => name !== undefined && sites.has(name));

  const peers = new Map(
    objectsOf(objectOf(best.info.cluster).replicas).map((peer) => [textOf(peer.name), peer]),
  );
  const own = new Map(reports.map((report) => [report.site.server, report]));
  const replicas = [...new Set([...own.keys(), ...peers.keys()])].map((server) => ({
    ...own.get(server)?.info,
    site: own.get(server)?.site ?? sites.get(server) ?? { server, cluster: best.site.cluster },
    is_leader: server === leader,
    is_offline: !own.has(server) && (peers.get(server)?.offline === true || !sites.has(server)),
    peer: leaders && (server === leader ? { current: true } : peers.get(server)),
  }));
  const peers_online = replicas.filter(({ is_offline }) => !is_offline).length;
  return {
    ...best,
    isLeaders: best === leaders,
    leadership: { leader, peers: replicas.length, peers_online },
    replicas,
    absent: [...peers.keys()].filter((server) => server && !sites.has(server)),
  };
}
