import { type Reply, RequestError } from "../client/requests.js";
import { NatsopsError } from "../values/errors.js";
import { isObject, parseJson } from "../values/json.js";
import { abridge } from "../values/words.js";
import { type AbsentServer, Census } from "./census.js";
import { followClues } from "./clues.js";
import type { Server } from "./endpoints.js";
import type { Monitor } from "./monitor.js";
import type { ServerStats } from "./replies.js";

const PING = "$SYS.REQ.SERVER.PING";
const MAX_TRIES = 3;
const SYSTEM_HINT = "Connect as a user of the system account, for example with --context or --creds.";

export interface DiscoveryOptions {
  /** Only the servers of this cluster. */
  cluster?: string;
  /** Hears of each server as soon as it answers, so that work need not wait for a silent one. */
  onServer: (server: Server, stats: ServerStats) => void;
  /** Ends it early, and then nobody counts as absent. */
  isEnough?: () => boolean;
  /** Keeps it waiting though no server knows of another. */
  expectsMore?: () => boolean;
  /** Milliseconds to wait for those that are missing, where the timeout would be too long. */
  patience?: number;
}

export interface Discovery {
  /** Those that should have answered and did not. */
  absent: AbsentServer[];
  /** Signs of a missing server that may have another cause. */
  doubts: string[];
}

/**
 * Finds the servers. It ends as soon as every server that any other knows of has answered, so it waits for the
 * timeout only if one is missing.
 */
export async function discoverServers(
  monitor: Monitor,
  { cluster, onServer, isEnough, expectsMore, patience }: DiscoveryOptions,
): Promise<Discovery> {
  const census = new Census();
  const lookups = new Set<Promise<void>>();
  let finish = (): void => undefined;
  const complete = new Promise<void>((resolve) => (finish = resolve));
  const finishIfComplete = (): void => {
    if (lookups.size === 0 && census.absent(cluster).length === 0 && !expectsMore?.()) finish();
  };

  const onReply = (reply: Reply): void => {
    const answer = parseAnswer(reply);
    if (!answer || isEnough?.() || !census.add(answer.server, answer.statsz)) return;
    monitor.connection.frozenServers.delete(answer.server.id);
    if (patience !== undefined && census.servers.length === 1) setTimeout(finish, patience).unref();
    if (cluster === undefined || answer.server.cluster === cluster) onServer(answer.server, answer.statsz);
    if (isEnough?.()) {
      finish();
      return;
    }
    const lookup = followClues(monitor, answer.server, answer.statsz, census).finally(() => {
      lookups.delete(lookup);
      finishIfComplete();
    });
    lookups.add(lookup);
  };

  for (let tries = 1; ; tries++) {
    try {
      await monitor.connection.requestMany(PING, "", onReply, complete);
      break;
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      if (error.failure === "disconnected" && tries < MAX_TRIES) continue;
      if (error.failure === "disconnected") throw error;
      throw new NatsopsError("connection", `this user has no system rights: ${error.message}`, {
        hint: SYSTEM_HINT,
      });
    }
  }
  if (isEnough?.()) return { absent: [], doubts: [] };
  await Promise.all(lookups);

  const { servers } = census;
  const absent = [...census.absent(cluster), ...census.unlinkedClusters(cluster)];
  if (servers.length === 0)
    throw new NatsopsError("timeout", `no server answered ${PING}`, { hint: SYSTEM_HINT });
  if (cluster !== undefined && ![...servers, ...absent].some((server) => server.cluster === cluster)) {
    const clusters = [...new Set(servers.flatMap((server) => server.cluster ?? []))].sort();
    const hint = clusters.length > 0 ? `Clusters: ${abridge(clusters)}.` : "No server is in a cluster.";
    throw new NatsopsError("not-found", `no server of cluster "${cluster}" answered`, { hint });
  }
  return { absent, doubts: absent.length > 0 ? [] : census.spareRoutes(cluster) };
}

interface Answer {
  server: Server;
  statsz: ServerStats;
}

function parseAnswer({ data }: Reply): Answer | undefined {
  try {
    const { server, statsz } = parseJson(data.toString()) as { server?: unknown; statsz?: unknown };
    const isServer =
      isObject(server) && [server.id, server.name, server.ver].every((field) => typeof field === "string");
    return isServer && isObject(statsz) ? ({ server, statsz } as unknown as Answer) : undefined;
  } catch {
    return undefined; // Anyone in the account can answer; only servers count.
  }
}
