// What becomes of a stream when one of its servers is taken away.
import { peersOf } from "../../jetstream/leaders.js";
import type { Server } from "../../monitor/endpoints.js";
import type { Replica } from "../reports/jetstream.js";

/** Whether any of `servers` could take a replica, going by clusters and tags. It may still lack the space. */
export function hasSpareServer({ server, cluster, config }: Replica, servers: readonly Server[]): boolean {
  const holders = [server.name, ...peersOf(cluster)];
  const { tags = [] } = (config?.placement ?? {}) as { tags?: string[] };
  const fits = (own: readonly string[], tag: string): boolean =>
    tag.startsWith("!") ? !own.includes(tag.slice(1)) : own.includes(tag);
  return servers.some(
    (other) =>
      other.cluster === server.cluster &&
      !holders.includes(other.name) &&
      tags.every((tag) => fits(other.tags ?? [], tag.toLowerCase())),
  );
}
