// What a server can tell of others, beyond its reply to PING.
import type { Census } from "./census.js";
import { hasEndpoint, type Server } from "./endpoints.js";
import { dataOf, type Monitor } from "./monitor.js";
import type { ServerStats, Variables } from "./replies.js";

type RaftGroups = Record<string, { _meta_?: { peers?: Record<string, { name?: string }> } } | undefined>;

export async function followClues(
  monitor: Monitor,
  server: Server,
  stats: ServerStats,
  census: Census,
): Promise<void> {
  try {
    const variables: Partial<Variables> = dataOf(await monitor.ask(server, "VARZ"));
    const { cluster, gateway, leafnodes, system_account: account = "" } = variables;
    census.addConfigured(server, cluster?.urls ?? [], gateway?.gateways?.map(({ name }) => name) ?? []);
    if (leafnodes) await lookBehindLeafs(monitor, server, account, census);

    // Only a leader lists its peers, so without one they are named by Raft alone.
    const meta = stats.jetstream?.meta;
    if (meta && !meta.leader && hasEndpoint(server, "RAFTZ")) {
      const groups = dataOf(await monitor.ask(server, "RAFTZ", { group: "_meta_" })) as RaftGroups;
      census.addMetaPeers(Object.values(groups[account]?._meta_?.peers ?? {}).map(({ name }) => name));
    }
  } catch {
    // Then the count of active servers is all we have. Whoever asks this server next will meet the same failure.
  }
}

/**
 * Not every leaf shares the system account. Those that do have subscribed to their own monitoring subjects
 * across the link, which gives us their ids.
 */
async function lookBehindLeafs(
  monitor: Monitor,
  server: Server,
  account: string,
  census: Census,
): Promise<void> {
  const { leafs } = dataOf(
    await monitor.ask(server, "LEAFZ", { account, subscriptions: true }, { compress: true }),
  );
  for (const leaf of (leafs ?? []) as { name?: string; subscriptions_list?: string[] }[]) {
    const subjects = leaf.subscriptions_list ?? [];
    const ids = subjects.flatMap(
      (subject) => /^\$SYS\.REQ\.SERVER\.(N[A-Z2-7]{55})\.VARZ$/.exec(subject)?.[1] ?? [],
    );
    census.addBehindLeaf(server, leaf.name, ids);
  }
}
