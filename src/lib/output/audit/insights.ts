import { formatValue } from "../../audit/checks/findings.js";
import { describeGap } from "../../audit/collect/gaps.js";
import { resultOf } from "../../audit/database/result.js";
import { FINDING_COLUMNS, type FindingsPage } from "../../audit/insights/protocol.js";
import type { InsightsEvent } from "../../audit/insights/service.js";
import { formatDuration } from "../../values/duration.js";
import { count } from "../../values/words.js";
import type { Output } from "../output.js";
import { tallyOf } from "./analysis.js";
import { showRows } from "./rows.js";

export async function showEvent(output: Output, event: InsightsEvent, json: boolean): Promise<void> {
  if (event.event === "problem") output.warn(`${new Date().toISOString()} ${event.message}`);
  else if (json) await output.jsonLine(event);
  else if (event.event === "ready")
    await output.lines(`Insights is ready at $INS.> on ${event.url}, with ${event.database}`);
  else {
    for (const gap of event.gaps) output.warn(`${event.epoch} ${describeGap(gap)}`);
    await output.lines(
      `Epoch ${event.epoch} took ${formatDuration(event.seconds * 1000)}: ${tallyOf(event)}`,
    );
  }
}

export async function showFindings(
  output: Output,
  { rows, epoch, skipped }: Omit<FindingsPage, "page_info">,
  format: Record<"json" | "csv", boolean>,
): Promise<void> {
  const [first] = skipped;
  if (first)
    output.notice(
      skipped.length > 1
        ? `${count(skipped.length, "check")} were skipped; see hx.skips`
        : `${first.code} was skipped: ${first.reason}`,
    );
  if (format.json) return output.jsonArray(rows);
  if (format.csv) return showRows(output, resultOf(rows, FINDING_COLUMNS), format);
  const age = formatDuration(Math.max(0, Date.now() - Date.parse(epoch)));
  const title = `${count(rows.length, "finding")} as of ${epoch}, ${age} ago`;
  if (rows.length === 0) return output.lines(title);
  return output.table({
    title,
    head: ["Severity", "Code", "Entity", "Finding", "Last Seen"],
    rows: rows.map((row) =>
      ["severity", "code", "entity", "message", "epoch"].map((key) => formatValue("", row[key])),
    ),
  });
}
