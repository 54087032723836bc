import { nanosecondsSince } from "../../jetstream/criteria.js";
import type { AssetInfo, ClusterInfo } from "../../jetstream/types.js";
import { formatDuration } from "../../values/duration.js";
import { formatInt, type Int } from "../../values/integer.js";
import { formatSize } from "../../values/size.js";
import { count } from "../../values/words.js";
import type { Detail, Table } from "../table.js";

/** Servers write the year 1 or 1970 for a time that is not set. */
export function isSet(time: string | undefined): time is string {
  return time !== undefined && time >= "1971";
}

export function shortTime(time: string): string {
  return time.replace("T", " ").replace(/\.\d+/, "").replace("Z", " UTC");
}

export function span(nanoseconds: Int): string {
  return formatDuration(Math.max(0, Number(nanoseconds) / 1e6));
}

export function ago(info: AssetInfo, time: string | undefined): string {
  return isSet(time) ? `${span(nanosecondsSince(info, time))} ago` : "never";
}

/** When a replica or a source was last heard from. */
export function seen(active: Int): string {
  return active > 0 && typeof active === "number" ? `${span(active)} ago` : "never";
}

/** How a report shows amounts; with `raw`, as plain numbers. */
export function amounts(raw: boolean): Record<"number" | "bytes", (value: Int) => string> {
  return raw
    ? { number: String, bytes: String }
    : { number: formatInt, bytes: (value) => formatSize(Number(value)) };
}

/** The leader has a star, and a replica that is behind or offline an exclamation mark. */
export function peerSummary({ leader, replicas = [] }: ClusterInfo = {}): string {
  const others = replicas.map(({ name, current, offline }) => (current && !offline ? name : `${name}!`));
  return [...(leader ? [`${leader}*`] : []), ...others].sort().join(", ");
}

export function clusterDetails({
  name,
  raft_group: group,
  leader,
  replicas = [],
  desired,
}: ClusterInfo): Detail[] {
  return [
    ["Name", name],
    ["Cluster Group", group],
    ["Leader", leader ?? "NONE"],
    ...replicas.map(({ name: peer, current, offline, active, lag }): Detail => {
      const facts = [
        peer,
        current ? "current" : "outdated",
        offline && "OFFLINE",
        `seen ${seen(active)}`,
        lag && `${count(lag, "operation")} behind`,
      ];
      return ["Replica", facts.filter(Boolean).join(", ")];
    }),
    ["Moving", desired && "yes"],
  ];
}

export function leadersTable(infos: readonly AssetInfo[], noun: string): Table {
  const led = new Map<string, { cluster: string; groups: number }>();
  for (const { cluster: { leader, name = "" } = {} } of infos)
    if (leader) led.set(leader, { cluster: name, groups: (led.get(leader)?.groups ?? 0) + 1 });
  const rows = [...led]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([server, { cluster, groups }]) => [server, cluster, formatInt(groups)]);
  return { title: "Leaders", head: ["Server", "Cluster", noun], rows };
}
