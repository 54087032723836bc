import { type Histogram, mergeHistograms } from "../../bench/meter.js";
import type { BenchResult, Run } from "../../bench/result.js";
import { formatInt } from "../../values/integer.js";
import type { Output } from "../output.js";
import { benchDetails, benchTables, benchTitle, micros } from "./tables.js";

const BAR_WIDTH = 40;

/** A row for each doubling of the latency. One with any messages has a bar, as the rare ones matter most. */
function histogramLines(histogram: Histogram): string[] {
  const total = histogram.totalCount;
  const counts = new Map<number, number>();
  // Inverting the percentiles by bisection needs only the public interface.
  const countUpTo = (limit: number): number => {
    let [low, high] = [0, total];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (histogram.getValueAtPercentile((100 * (middle - 0.5)) / total) <= limit) low = middle;
      else high = middle - 1;
    }
    return low;
  };
  for (let [limit, below] = [1000, 0]; below < total; limit *= 2) {
    const upTo = countUpTo(limit);
    if (upTo > 0) counts.set(limit, upTo - below);
    below = upTo;
  }
  const most = Math.max(...counts.values());
  return [...counts].map(
    ([limit, amount]) =>
      `  ≤ ${micros(limit / 1000).padStart(7)} ${"█".repeat(Math.ceil((BAR_WIDTH * amount) / most)).padEnd(BAR_WIDTH)} ${formatInt(amount)}`,
  );
}

export async function showBench(output: Output, runs: readonly Run[], result: BenchResult): Promise<void> {
  await output.details(benchTitle(result), benchDetails(result));
  const histogram = runs.length === 1 && mergeHistograms(runs.flatMap(({ tallies }) => tallies));
  if (histogram) await output.lines(...histogramLines(histogram), "");
  for (const table of benchTables(result)) await output.table(table);
}
