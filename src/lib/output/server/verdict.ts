// A check's verdict in natscli's four formats.
import type { Measure, Verdict } from "../../server/checks/verdict.js";
import { stringifyJson } from "../../values/json.js";
import { sortedBy } from "../../values/order.js";
import { tableOf } from "../columns.js";
import { escapeJson, escapeLine } from "../escape.js";
import { type Gauge, NAGIOS_STATUSES, prometheusLines } from "../monitoring.js";
import { pageText } from "../table.js";

export interface Checked {
  /** The kind of check, as in the names of its metrics. */
  suite: string;
  /** What was checked. */
  name: string;
  namespace: string;
  verdict: Verdict;
}

/** Gravest first. */
function findingsOf(
  { critical, warning, ok }: Verdict,
  labels: readonly [string, string, string],
): string[][] {
  return [critical, warning, ok].flatMap((findings, index) =>
    findings.map((finding) => [labels[index] ?? "", finding]),
  );
}

function performanceData({ name, value, unit, warning, critical }: Measure): string {
  const figure = (amount = 0): string => amount.toFixed(unit === "s" ? 4 : 0);
  const limits = [warning, critical].map((limit) => (limit ? `;${figure(limit)}` : ";"));
  return `${name}=${figure(value)}${unit ?? ""}${limits.join("").replace(/;+$/, "")}`;
}

function nagios({ name, verdict }: Checked): string[] {
  const words = [
    verdict.status,
    name,
    ...findingsOf(verdict, ["Crit", "Warn", "OK"]).map((finding) => finding.join(":")),
  ];
  // A bar would start the performance data.
  const text = escapeLine(words.join(" ").replaceAll("|", "/"));
  return [
    verdict.measures.length > 0 ? `${text} | ${verdict.measures.map(performanceData).join(" ")}` : text,
  ];
}

function json({ suite, name, verdict }: Checked): string[] {
  const findings = (["warning", "critical", "ok"] as const).filter((key) => verdict[key].length > 0);
  const result = {
    status: verdict.status,
    check_suite: suite,
    check_name: name,
    ...Object.fromEntries(findings.map((key) => [key, verdict[key]])),
    perf_data: verdict.measures.map(({ name: label, value, warning = 0, critical = 0, unit }) => ({
      name: label,
      value,
      warning,
      critical,
      unit,
    })),
  };
  return [escapeJson(stringifyJson(result, 2))];
}

function prometheus({ suite, name, namespace, verdict }: Checked): string[] {
  const { status, measures } = verdict;
  const item = name.replaceAll('"', ".");
  const gauge = (metric: string, help: string, value: number, labels = {}): Gauge => ({
    name: [namespace, suite, metric].filter(Boolean).join("_"),
    help,
    samples: [[{ item, ...labels }, value]],
  });
  const gauges = [
    ...measures.map((measure) => gauge(measure.name, measure.help, measure.value)),
    gauge("status_code", "The verdict as a Nagios exit code", NAGIOS_STATUSES.indexOf(status), { status }),
  ];
  return [...prometheusLines(sortedBy(gauges, (each) => each.name))];
}

function text({ name, verdict }: Checked): string[] {
  const figure = (amount: number | undefined): string => (amount ? String(Number(amount.toFixed(4))) : "");
  const page = [
    `${name}: ${verdict.status}`,
    "",
    { head: ["Status", "Message"], rows: findingsOf(verdict, ["Critical", "Warning", "OK"]) },
    tableOf<Measure>(
      undefined,
      [
        ["Metric", (each) => each.name],
        ["Value", ({ value }) => figure(value) || "0"],
        ["Unit", ({ unit }) => unit],
        ["Warning", ({ warning }) => figure(warning)],
        ["Critical", ({ critical }) => figure(critical)],
        ["Description", ({ help }) => help],
      ],
      verdict.measures,
    ),
  ];
  return [pageText(page.filter((part) => typeof part === "string" || part.rows.length > 0)).trimEnd()];
}

/** Each gives lines that are safe to print. */
export const VERDICT_FORMATS = { nagios, json, prometheus, text };
