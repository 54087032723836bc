import { readDocument } from "../values/document.js";
import { formatDuration } from "../values/duration.js";
import { usageError } from "../values/errors.js";
import { formatInt } from "../values/integer.js";
import type { Workload } from "./plan.js";
import type { BenchResult, Figures } from "./result.js";

export interface Gates {
  minRate?: number;
  /** Microseconds. */
  maxP99?: number;
  baseline?: Baseline;
  /** A share, such as 0.1. */
  tolerance: number;
}

type Baseline = Pick<BenchResult, "msgs_per_sec"> &
  Partial<Pick<BenchResult, "latency" | "scenarios" | "engine" | "clients" | "msgs" | "bytes">>;

export async function readBaseline(path: string, workload: Workload): Promise<Baseline> {
  const baseline = await readDocument(path, "baseline");
  if (!(typeof baseline.msgs_per_sec === "number" && baseline.msgs_per_sec > 0))
    throw usageError(`${path} has no msgs_per_sec`, "Make it with --json.");
  if ((baseline.workload ?? workload) !== workload)
    throw usageError(`${path} is the result of another workload than ${workload}`);
  const hasP99 =
    !baseline.latency || typeof (baseline.latency as Partial<Record<string, unknown>>).p99 === "number";
  if (!hasP99 || !Array.isArray(baseline.scenarios ?? []))
    throw usageError(`${path} is not the result of a benchmark`);
  return baseline as Baseline;
}

function* breachesOf(
  { msgs_per_sec: rate, latency }: Figures,
  { minRate, maxP99, tolerance }: Gates,
  baseline?: Baseline,
): Generator<string> {
  const perSecond = (amount: number): string => `${formatInt(Math.round(amount))} msgs/s`;
  const micros = (amount: number): string => formatDuration(amount / 1000);
  const margin = `more than ${Number((tolerance * 100).toFixed(2))}%`;
  if (minRate !== undefined && rate < minRate)
    yield `the rate of ${perSecond(rate)} is below ${perSecond(minRate)}`;
  if (maxP99 !== undefined && !(latency && latency.p99 <= maxP99))
    yield `the p99 of ${latency ? micros(latency.p99) : "no message"} is above ${micros(maxP99)}`;
  if (baseline && rate < baseline.msgs_per_sec * (1 - tolerance))
    yield `the rate of ${perSecond(rate)} is ${margin} below the baseline's ${perSecond(baseline.msgs_per_sec)}`;
  if (baseline?.latency && latency && latency.p99 > baseline.latency.p99 * (1 + tolerance))
    yield `the p99 of ${micros(latency.p99)} is ${margin} above the baseline's ${micros(baseline.latency.p99)}`;
}

/** How a run differs from its baseline in what it did, which makes the two a poor match. */
export function differencesFrom(baseline: Baseline, result: BenchResult): string[] {
  const load = ({ engine, clients, msgs = 0, bytes }: Baseline): Record<string, unknown> => ({
    engine,
    "number of clients": Array.isArray(clients) ? clients.length : undefined,
    "message size": bytes === undefined ? undefined : Math.round(bytes / msgs),
  });
  const [before, now] = [load(baseline), load(result)];
  return Object.keys(before).filter((what) => before[what] !== undefined && before[what] !== now[what]);
}

/** Each of several scenarios must pass by itself. */
export function breaches(result: BenchResult, gates: Gates): string[] {
  if (result.scenarios.length < 2) return [...breachesOf(result, gates, gates.baseline)];
  return result.scenarios.flatMap((figures) => {
    const earlier = gates.baseline?.scenarios?.find(({ scenario }) => scenario === figures.scenario);
    const found = gates.baseline && !earlier ? ["the baseline lacks it"] : [];
    return [...found, ...breachesOf(figures, gates, earlier)].map(
      (breach) => `${figures.scenario}: ${breach}`,
    );
  });
}
