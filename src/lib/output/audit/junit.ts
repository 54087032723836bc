import {
  type Analysis,
  type CheckResult,
  findingInWords,
  type Outcome,
} from "../../audit/checks/analysis.js";
import { count } from "../../values/words.js";
import { escapeText } from "../escape.js";
import { escapeHtml } from "../html.js";

/** XML 1.0 has no way at all to write controls and these two. */
function xml(text: string): string {
  return escapeHtml(escapeText(text).replace(/[\uFFFE\uFFFF]/g, "\uFFFD"));
}

/** One test case for each check, with all its findings. Those with an outcome in `failing` are failures. */
export function analysisJunit({ checks, time }: Analysis, failing: readonly Outcome[]): string {
  const isFailure = ({ outcome_string }: CheckResult): boolean => failing.includes(outcome_string);
  const isSkipped = ({ outcome_string }: CheckResult): boolean => outcome_string === "SKIP";
  const counts = (results: readonly CheckResult[]): string =>
    `tests="${results.length}" failures="${results.filter(isFailure).length}" errors="0" skipped="${results.filter(isSkipped).length}"`;

  const bodyOf = (result: CheckResult): string => {
    const { check, findings, outcome_string, reason } = result;
    if (isSkipped(result)) return `<skipped message="${xml(reason ?? "")}"/>`;
    const text = xml([...findings.map(findingInWords), `Fix: ${check.remedy}`].join("\n"));
    if (isFailure(result))
      return `<failure type="${outcome_string}" message="${count(findings.length, "finding")}">${text}</failure>`;
    return findings.length > 0 ? `<system-out>${outcome_string}\n${text}</system-out>` : "";
  };

  const suites = [...new Set(checks.map(({ check }) => check.suite))].flatMap((suite) => {
    const results = checks.filter(({ check }) => check.suite === suite);
    return [
      `  <testsuite name="${xml(suite)}" timestamp="${xml(time)}" ${counts(results)}>`,
      ...results.map(
        (result) =>
          `    <testcase classname="${xml(suite)}" name="${xml(`${result.check.code} ${result.check.name}`)}">${bodyOf(result)}</testcase>`,
      ),
      "  </testsuite>",
    ];
  });
  const head = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="nats audit analyze" ${counts(checks)}>`,
  ];
  return [...head, ...suites, "</testsuites>", ""].join("\n");
}
