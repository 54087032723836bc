import type { Gap } from "../../archive/records.js";
import type { AbsentServer } from "../../monitor/census.js";
import type { Server } from "../../monitor/endpoints.js";
import { abridge, count } from "../../values/words.js";
import { clusterOf, type Job } from "./job.js";

/** Gathers failures into gaps: one for each server and reason, however many requests it took with it. */
export class GapList {
  private readonly absent: Gap[] = [];
  private readonly failed = new Map<
    string,
    { server: Server; reason: string; types: Set<string>; accounts: Set<string> }
  >();

  addAbsent({ name, cluster }: Omit<AbsentServer, "evidence">, reason: string): void {
    this.absent.push({
      server: name ?? null,
      cluster: cluster ?? null,
      artifact_types: [],
      accounts: [],
      reason,
    });
  }

  addFailed(server: Server, { types, account }: Omit<Job, "run">, reason: string): void {
    const key = `${server.id} ${reason}`;
    const gap = this.failed.get(key) ?? { server, reason, types: new Set(), accounts: new Set() };
    for (const type of types) gap.types.add(type);
    if (account !== undefined) gap.accounts.add(account);
    this.failed.set(key, gap);
  }

  toArray(): Gap[] {
    const failed = [...this.failed.values()].map(({ server, reason, types, accounts }) => ({
      server: server.name,
      cluster: clusterOf(server),
      artifact_types: [...types].sort(),
      accounts: [...accounts].sort(),
      reason,
    }));
    return [...this.absent, ...failed.sort((a, b) => a.server.localeCompare(b.server))];
  }
}

export function describeGap({ server, cluster, artifact_types: types, accounts, reason }: Gap): string {
  const who =
    server === null
      ? `unnamed server${cluster === null ? "" : ` of cluster ${cluster}`}`
      : `server ${server}`;
  const scope =
    accounts.length > 0
      ? ` (of ${accounts.length > 3 ? count(accounts.length, "account") : accounts.join(", ")})`
      : "";
  return `${who}: ${reason}; missing: ${types.length > 0 ? abridge(types) : "everything"}${scope}`;
}
