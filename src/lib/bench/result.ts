// The result of a run. It is also the JSON of `nats bench`, so keys are only ever added.
import { type Failure, type Histogram, mergeHistograms, type Stages, STEP, type Tally } from "./meter.js";
import type { Plan, Scenario, Workload } from "./plan.js";

/** In microseconds. */
export type Latency = Record<
  "min" | "mean" | "stddev" | "p50" | "p90" | "p99" | "p99.9" | "p99.99" | "max" | "samples",
  number
>;

export interface Figures {
  msgs: number;
  /** Of the bodies. */
  bytes: number;
  seconds: number;
  msgs_per_sec: number;
  bytes_per_sec: number;
  errors: number;
  latency: Latency | null;
}

export interface ScenarioFigures extends Figures {
  scenario: Scenario;
  /** Mean microseconds of one message. What is none of the four stages is transit, waiting included. */
  stages: Stages & { transit: number };
}

export interface BenchResult extends Figures {
  workload: Workload;
  engine: Plan["engine"];
  /** On each machine. */
  threads: number;
  interrupted: boolean;
  failures: Failure[];
  /** Null except in `pubsub`, whose other figures are the subscribers'. These count the warm-up too. */
  delivery: { published: number; expected: number; lost: number; duplicated: number } | null;
  clients: (Figures & Pick<Tally, "role" | "index"> & { agent: string | null })[];
  scenarios: ScenarioFigures[];
  /** Agents that died, and whose clients are in none of the figures. */
  lost_agents: string[];
}

export interface Run {
  plan: Plan;
  tallies: Tally[];
}

function sum<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}

function latencyOf(histogram: Histogram): Latency {
  const micros = (nanoseconds: number): number => Math.round(nanoseconds) / 1000;
  const at = (percentile: number): number => micros(histogram.getValueAtPercentile(percentile));
  const { mean, stdDeviation, totalCount: samples } = histogram;
  return {
    min: at(0),
    mean: micros(mean),
    stddev: micros(stdDeviation),
    p50: at(50),
    p90: at(90),
    p99: at(99),
    "p99.9": at(99.9),
    "p99.99": at(99.99),
    max: at(100),
    samples,
  };
}

/** The clients whose figures are the run's. */
export function measuring({ plan, tallies }: Run): Tally[] {
  return plan.subscribers > 0 ? tallies.filter(({ role }) => role === "receive") : tallies;
}

function secondsOf(tallies: readonly Tally[]): number {
  const active = tallies.filter(({ msgs }) => msgs > 0);
  return active.length > 0
    ? (Math.max(...active.map(({ end }) => end)) - Math.min(...active.map(({ start }) => start))) / 1000
    : 0;
}

function figuresOf(tallies: readonly Tally[], seconds: number, failures: readonly Failure[]): Figures {
  const [msgs, bytes] = [sum(tallies, (tally) => tally.msgs), sum(tallies, (tally) => tally.bytes)];
  const histogram = mergeHistograms(tallies);
  const perSecond = (amount: number): number => (seconds > 0 ? amount / seconds : 0);
  const errors = sum(failures, ({ count }) => count);
  return {
    msgs,
    bytes,
    seconds,
    msgs_per_sec: perSecond(msgs),
    bytes_per_sec: perSecond(bytes),
    errors,
    latency: histogram ? latencyOf(histogram) : null,
  };
}

function deliveryOf(runs: readonly Run[]): BenchResult["delivery"] {
  const [first] = runs;
  if (!first?.plan.subscribers) return null;
  const tallies = runs.flatMap((run) => run.tallies);
  const totalOf = (wanted: Tally["role"]): number =>
    sum(tallies, ({ role, total }) => (role === wanted ? total : 0));
  const published = totalOf("send");
  const expected = published * (first.plan.queue ? 1 : first.plan.subscribers);
  const surplus = totalOf("receive") - expected;
  // After a publisher has failed, a surplus is what arrived without being confirmed.
  const isSure = tallies.every(({ role, failures }) => role !== "send" || failures.length === 0);
  return {
    published,
    expected,
    lost: Math.max(0, -surplus),
    duplicated: sum(tallies, ({ duplicates }) => duplicates) + (isSure ? Math.max(0, surplus) : 0),
  };
}

function failuresOf(runs: readonly Run[]): Failure[] {
  const { lost = 0, duplicated = 0 } = deliveryOf(runs) ?? {};
  const merged = new Map<string, Failure>();
  for (const failure of runs.flatMap(({ tallies }) => tallies.flatMap(({ failures }) => failures)))
    merged.set(failure.message, {
      ...failure,
      count: failure.count + (merged.get(failure.message)?.count ?? 0),
    });
  const losses: Failure[] = [
    { kind: "failed", message: "a message was lost", count: lost },
    { kind: "failed", message: "a message came twice", count: duplicated },
  ];
  return [...merged.values(), ...losses].filter(({ count }) => count > 0);
}

function totalsOf(runs: readonly Run[]): Figures {
  return figuresOf(
    runs.flatMap(measuring),
    sum(runs, ({ tallies }) => secondsOf(tallies)),
    failuresOf(runs),
  );
}

function scenarioOf(run: Run): ScenarioFigures[] {
  const { scenario } = run.plan;
  if (!scenario) return [];
  const figures = totalsOf([run]);
  const mean = (stage: keyof Stages, tallies: Tally[]): number =>
    (1000 * sum(tallies, ({ stages }) => stages[stage])) / (sum(tallies, ({ msgs }) => msgs) || 1);
  const [senders, receivers] = [run.tallies.filter(({ role }) => role === "send"), measuring(run)];
  const stages = {
    encode: mean("encode", senders),
    encrypt: mean("encrypt", senders),
    decrypt: mean("decrypt", receivers),
    decode: mean("decode", receivers),
  };
  const transit = Math.max(0, (figures.latency?.mean ?? 0) - sum(Object.values(stages), Number));
  return [{ scenario, ...figures, stages: { ...stages, transit } }];
}

/** There are several runs only with several scenarios, one after the other. */
export function summarize(
  runs: readonly [Run, ...Run[]],
  more: Pick<BenchResult, "threads" | "interrupted" | "lost_agents">,
): BenchResult {
  const { workload, engine } = runs[0].plan;
  const clients = runs.flatMap(({ tallies }) =>
    tallies
      .toSorted((a, b) => b.role.localeCompare(a.role) || a.index - b.index)
      .map((tally) => ({
        role: tally.role,
        index: tally.index,
        agent: tally.agent ?? null,
        ...figuresOf([tally], secondsOf([tally]), tally.failures),
      })),
  );
  return {
    workload,
    engine,
    ...totalsOf(runs),
    ...more,
    failures: failuresOf(runs),
    delivery: deliveryOf(runs),
    clients,
    scenarios: runs.flatMap(scenarioOf),
  };
}

/** Messages per second over time, in at most `most` points of `[second, rate]`. */
export function throughputOf(run: Run, most: number): [number, number][] {
  const tallies = measuring(run).filter(({ msgs }) => msgs > 0);
  const [first, end] = [
    Math.floor(Math.min(...tallies.map(({ start }) => start)) / STEP),
    Math.max(...tallies.map((tally) => tally.end)),
  ];
  const width = Math.max(1, Math.ceil((end / STEP - first) / most));
  const points: [number, number][] = [];
  for (let step = first; step * STEP < end; step += width) {
    const msgs = sum(tallies, ({ series }) => sum(series.slice(step, step + width), Number));
    const span = Math.min(width * STEP, end - step * STEP);
    // A sliver at the end would be mostly noise.
    if (span > STEP / 2 || points.length === 0)
      points.push([((step - first) * STEP + span) / 1000, (1000 * msgs) / span]);
  }
  return points;
}
