import { mergeHistograms } from "../../bench/meter.js";
import type { BenchResult, Run } from "../../bench/result.js";

const COLUMNS = ["#RunID", "ClientID", "MsgCount", "MsgBytes", "MsgsPerSec", "BytesPerSec", "DurationSecs"];
const LATENCY_COLUMNS = {
  Min: "min",
  Avg: "mean",
  Max: "max",
  P50: "p50",
  P90: "p90",
  P99: "p99",
  "P99.9": "p99.9",
  StdDev: "stddev",
} as const;

/** natscli's columns, and its P and S for those who publish and those who read. No cell is a stranger's text. */
export function benchCsv(runs: readonly Run[], { clients, latency: overall, workload }: BenchResult): string {
  const latencies = overall ? Object.entries(LATENCY_COLUMNS) : [];
  const runIds = runs.flatMap(({ plan, tallies }) => tallies.map(() => plan.scenario ?? plan.id));
  const rows = clients.map(
    ({ role, index, msgs, bytes, msgs_per_sec, bytes_per_sec, seconds, latency }, row) => [
      runIds[row],
      `${role === "send" && !workload.includes("get") ? "P" : "S"}${index}`,
      msgs,
      bytes,
      Math.floor(msgs_per_sec),
      bytes_per_sec.toFixed(6),
      seconds.toFixed(6),
      ...latencies.map(([, name]) => latency?.[name].toFixed(6)),
    ],
  );
  return [[...COLUMNS, ...latencies.map(([column]) => `${column}LatencyMicroSecs`)], ...rows]
    .map((row) => `${row.join()}\n`)
    .join("");
}

/** In milliseconds, as HdrHistogram's plotters read it. */
export function percentileFile(runs: readonly Run[]): string {
  return mergeHistograms(runs.flatMap(({ tallies }) => tallies))?.outputPercentileDistribution(5, 1e6) ?? "";
}
