import { mergeHistograms } from "../../bench/meter.js";
import { type BenchResult, type Run, throughputOf } from "../../bench/result.js";
import { formatDuration } from "../../values/duration.js";
import { formatInt } from "../../values/integer.js";
import { type Chart, chartHtml, detailsHtml, pageHtml, tableHtml, type Tick, ticksUpTo } from "../html.js";
import type { Detail } from "../table.js";
import { benchDetails, benchTables, benchTitle, micros } from "./tables.js";

const MOST_POINTS = 400;
/** Each further nine gets the same room, so that the tail can be seen. */
const NINES: Tick[] = ["0", "90", "99", "99.9", "99.99"].map((label, nines) => [nines, `p${label}`]);

function largest(lines: Chart["lines"], axis: 0 | 1): number {
  return Math.max(0, ...lines.flatMap(({ points }) => points.map((point) => point[axis])));
}

function throughputChart(runs: readonly Run[]): Chart {
  const lines = runs.map((run) => ({
    name: run.plan.scenario ?? "",
    points: throughputOf(run, MOST_POINTS),
  }));
  // A line needs two points, however short the run.
  for (const { points } of lines) if (points[0]) points.unshift([0, points[0][1]]);
  const across = ticksUpTo(largest(lines, 0), (seconds) => formatDuration(seconds * 1000));
  return {
    title: "Messages per second",
    across,
    up: ticksUpTo(largest(lines, 1), (rate) => formatInt(Math.round(rate))),
    lines,
  };
}

function latencyChart(runs: readonly Run[]): Chart {
  const lines = runs.flatMap(({ plan, tallies }) => {
    const histogram = mergeHistograms(tallies);
    if (!histogram) return [];
    const points = Array.from(
      { length: 81 },
      (_, step) => [step / 20, histogram.getValueAtPercentile(100 - 100 / 10 ** (step / 20)) / 1000] as const,
    );
    return { name: plan.scenario ?? "", points };
  });
  return { title: "Latency by percentile", across: NINES, up: ticksUpTo(largest(lines, 1), micros), lines };
}

export function benchPage(runs: readonly Run[], result: BenchResult): string {
  const troubles: Detail[] = [
    ...result.failures.map(({ message, count }): Detail => ["Error", message, `${formatInt(count)}×`]),
    ["Lost agents", result.lost_agents.join(", ")],
    ["Interrupted", result.interrupted ? "yes" : undefined],
  ];
  const charts = [throughputChart(runs), latencyChart(runs)].filter(({ lines }) => lines.length > 0);
  return pageHtml(`nats bench ${benchTitle(result)}`, [
    detailsHtml([...benchDetails(result), ...troubles]),
    ...charts.map((chart) => chartHtml(chart)),
    ...benchTables(result).map(tableHtml),
  ]);
}
