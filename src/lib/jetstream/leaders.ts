// Moving the leaders and the replicas of streams and consumers.
import { formatDuration } from "../values/duration.js";
import { NatsopsError, reasonOf, usageError } from "../values/errors.js";
import type { Asset } from "./asset.js";
import type { AssetInfo, ClusterInfo, Peer } from "./types.js";

/** Moving a replica copies its data. */
const MOVE_TIME = 60_000;

/** In seconds. A leader reports 0 for a peer that it has never heard from. */
export function silenceOf({ active, current }: Pick<Peer, "active" | "current">): number {
  return Number(active) === 0 && !current ? Infinity : Number(active) / 1e9;
}

export function peersOf({ leader, replicas = [] }: ClusterInfo = {}): string[] {
  return [...(leader ? [leader] : []), ...replicas.map(({ name }) => name)];
}

export function clusterOf(asset: Asset, { cluster }: AssetInfo): ClusterInfo {
  if (!cluster?.name) throw new NatsopsError("failed", `${asset.title} is not in a cluster`);
  return cluster;
}

export function assertPeer(asset: Asset, cluster: ClusterInfo, peer: string): void {
  if (!peersOf(cluster).includes(peer))
    throw usageError(`${asset.title} has no replica on ${peer}`, `It is on: ${peersOf(cluster).join(", ")}`);
}

/** Waits until the asset's cluster is as `isDone` wants it. `lack` says what has not happened. */
async function awaitCluster<Info extends AssetInfo>(
  asset: Asset<Info>,
  isDone: (cluster: ClusterInfo) => boolean,
  patience: number,
  lack: string,
): Promise<Info> {
  const settled = await asset.api.until(async () => {
    const info = await asset.call<Info>("INFO", undefined, { doing: "look up", isImpatient: true });
    return Boolean(info.cluster?.leader) && isDone(info.cluster ?? {}) && info;
  }, patience);
  if (!settled) throw new NatsopsError("timeout", `${asset.title} ${lack} after ${formatDuration(patience)}`);
  return settled;
}

/** Returns once another server leads. */
export async function stepDown<Info extends AssetInfo>(
  asset: Asset<Info>,
  leader: string | undefined,
  preferred?: string,
): Promise<Info> {
  if (preferred) await asset.api.require("2.11", "a preferred leader");
  await asset.call("LEADER.STEPDOWN", preferred ? { placement: { preferred } } : undefined, {
    doing: "change the leader of",
    once: true,
  });
  return awaitCluster(asset, (cluster) => cluster.leader !== leader, asset.api.patience, "has no new leader");
}

function awaitMove<Info extends AssetInfo>(
  asset: Asset<Info>,
  isDone: (cluster: ClusterInfo) => boolean,
): Promise<Info> {
  return awaitCluster(asset, isDone, Math.max(MOVE_TIME, asset.api.patience), "is still moving");
}

/** Evacuating copies the replica elsewhere first; removing does not. */
export async function leavePeer<Info extends AssetInfo>(
  asset: Asset<Info>,
  peer: string,
  how: "evacuate" | "remove",
): Promise<Info> {
  if (how === "evacuate") await asset.api.require("2.15", "evacuating");
  await asset.call(`PEER.${how.toUpperCase()}`, { peer }, { doing: `${how} ${peer} of`, once: true });
  return awaitMove(asset, (cluster) => !peersOf(cluster).includes(peer));
}

export async function cancelMove<Info extends AssetInfo>(asset: Asset<Info>): Promise<Info> {
  await asset.api.require("2.15", "cancelling a move");
  await asset.call("CANCEL_MOVE", undefined, { doing: "cancel the move of", once: true });
  return awaitMove(asset, ({ desired }) => !desired);
}

/** Returns once it has a leader, and as many replicas as it has just been given. */
export function awaitReplicas<Info extends AssetInfo>(asset: Asset<Info>, replicas: number): Promise<Info> {
  return awaitMove(asset, (cluster) => !cluster.desired && peersOf(cluster).length === replicas);
}

export interface Move {
  name: string;
  from: string;
  /** Null if the step-down failed. */
  to: string | null;
  error: string | null;
}

/** Hands leadership to a healthy replica wherever that evens out the number that each server leads. */
export async function* balance(
  assets: readonly (readonly [Asset, ClusterInfo | undefined])[],
): AsyncGenerator<Move> {
  const groups = assets.flatMap(([asset, { leader, replicas = [] } = {}]) =>
    leader
      ? {
          asset,
          leader,
          healthy: [
            leader,
            ...replicas.filter(({ current, offline }) => current && !offline).map(({ name }) => name),
          ],
        }
      : [],
  );
  const load = new Map<string, number>();
  const loadOf = (server: string): number => load.get(server) ?? 0;
  const shift = (server: string, by: number): unknown => load.set(server, loadOf(server) + by);
  for (const { leader } of groups) shift(leader, 1);

  // Before 2.11 a step-down cannot name its heir, and so may take several rounds.
  const canChoose = await groups[0]?.asset.api.isAtLeast("2.11");
  for (let round = 0; round < 3; round++) {
    for (const group of groups) {
      const { asset, leader: from, healthy } = group;
      const [idlest = from] = healthy.toSorted((a, b) => loadOf(a) - loadOf(b));
      if (loadOf(from) - loadOf(idlest) < 2) continue;
      try {
        group.leader = (await stepDown(asset, from, canChoose ? idlest : undefined)).cluster?.leader ?? from;
        shift(from, -1);
        shift(group.leader, 1);
        yield { name: asset.name, from, to: group.leader, error: null };
      } catch (error) {
        group.healthy = [];
        yield { name: asset.name, from, to: null, error: reasonOf(error) };
      }
    }
  }
}
