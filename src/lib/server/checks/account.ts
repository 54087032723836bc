// The check of an account's JetStream.
import { silenceOf } from "../../jetstream/leaders.js";
import type { AccountInfo, Listing, StreamInfo } from "../../jetstream/types.js";
import { groupedBy } from "../../values/order.js";
import { abridge, count } from "../../values/words.js";
import { above, type Limits, type Verdict } from "./verdict.js";

const RESOURCES = ["memory", "storage", "streams", "consumers"] as const;

/** The limits are in percent. Where the account has tiers, the fullest counts. */
export function checkUsage(
  verdict: Verdict,
  info: AccountInfo,
  percents: Record<(typeof RESOURCES)[number], Limits>,
): void {
  for (const name of RESOURCES) {
    const shares = [info, ...Object.values(info.tiers ?? {})].map((usage) => {
      const most = Number(usage.limits[`max_${name}`] ?? 0);
      return most > 0 ? Math.floor((100 * Number(usage[name])) / most) : 0;
    });
    const [percent, limits] = [Math.max(...shares), percents[name]];
    const unit = name === "memory" || name === "storage" ? "B" : undefined;
    verdict.measure(name, info[name], `The account's use of ${name}`, { unit });
    verdict.measure(`${name}_pct`, percent, `The account's use of ${name}, in percent of its limit`, {
      unit: "%",
      ...limits,
    });

    if ((limits.warning ?? -Infinity) >= (limits.critical ?? Infinity))
      verdict.critical.push(`the warning limit of ${name} is not below its critical limit`);
    else if (percent > 0)
      verdict.grade(`${name} at ${percent}%`, percent, above, {
        ...limits,
        critical: Math.min(limits.critical ?? 100, 100),
      });
  }
}

const FAULTS = {
  no_leader: "Streams without a leader",
  missing_replicas: "Streams with fewer replicas than they should have",
  lagged: "Replicas that are too far behind",
  not_seen: "Replicas that have been silent for too long",
  fail: "Replicas and streams that are offline",
};

type Fault = keyof typeof FAULTS;

function faultsOf(
  { config: { num_replicas: size = 1 }, cluster }: StreamInfo,
  lag: number,
  seen: number,
): Fault[] {
  if (size <= 1) return [];
  if (!cluster) return ["fail"];
  const { leader, replicas = [] } = cluster;
  if (!leader) return ["no_leader"];
  if (replicas.length !== size - 1) return ["missing_replicas"];
  return replicas.flatMap((peer): Fault[] =>
    peer.offline
      ? ["fail"]
      : seen && silenceOf(peer) > seen
        ? ["not_seen"]
        : lag && (peer.lag ?? 0) > lag
          ? ["lagged"]
          : [],
  );
}

/** `seen` is in seconds. A limit of 0 is none. */
export function checkReplicas(
  verdict: Verdict,
  { items, unavailable }: Listing<StreamInfo>,
  lag: number,
  seen: number,
): void {
  const faults = [
    ...items.flatMap((info) =>
      faultsOf(info, lag, seen).map((fault) => ({ fault, stream: info.config.name })),
    ),
    ...[...unavailable.keys()].map((stream) => ({ fault: "fail", stream })),
  ];
  const unhealthy = [...new Set(faults.map(({ stream }) => stream))];
  const healthy = items.length + unavailable.size - unhealthy.length;
  const byFault = groupedBy(faults, ({ fault }) => fault);
  const limits: Record<string, object> = {
    lagged: { critical: lag },
    not_seen: { unit: "s", critical: seen },
  };

  verdict.measure("replicas_ok", healthy, "Streams whose replicas are healthy");
  for (const [fault, help] of Object.entries(FAULTS))
    verdict.measure(`replicas_${fault}`, byFault.get(fault)?.length ?? 0, help, limits[fault]);
  verdict.require(
    unhealthy.length === 0,
    count(healthy, "healthy stream"),
    `${count(unhealthy.length, "unhealthy stream")}: ${abridge(unhealthy, 5)}`,
  );
}
