import type { ArchiveSummary } from "../../archive/summary.js";
import { describeGap } from "../../audit/collect/gaps.js";
import { abridge, count } from "../../values/words.js";
import type { Output } from "../output.js";
import type { Detail } from "../table.js";

const MOST_VALUES = 30;

/** An archive's metadata is a stranger's JSON, and may hold anything. */
function text(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "string" ? value : undefined;
}

export async function showSummary(output: Output, summary: ArchiveSummary): Promise<void> {
  const { path, metadata, counts, gaps, tags } = summary;
  const noGaps = summary.gaps_recorded ? "none" : "not recorded by the program that made it";
  await output.details(`Archive ${path}`, [
    ["Captured", text(metadata?.capture_timestamp)],
    ["With", text(metadata?.version)],
    ["By", text(metadata?.user_name)],
    ["From", text(metadata?.connect_url)],
    ["Connected To", text(metadata?.connected_server_name), text(metadata?.connected_server_version)],
    ["Only Cluster", text(metadata?.cluster)],
    ["Left Out", text(metadata?.omitted)],
    ["Redacted", metadata?.redacted ? "yes" : undefined],
    ["Clusters", String(counts.clusters)],
    ["Servers", String(counts.servers)],
    ["Accounts", String(counts.accounts)],
    ["Streams", String(counts.streams)],
    ["Artifacts", String(counts.artifacts)],
    ["Gaps", gaps.length > 0 ? count(gaps.length, "gap") : noGaps],
    ...gaps.map((gap): Detail => ["Gap", describeGap(gap)]),
  ]);
  await output.details(
    "Tags",
    Object.entries(tags).map(([label, values]) => [label, abridge(values, MOST_VALUES)]),
  );
}
