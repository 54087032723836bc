import pLimit from "p-limit";
import { NatsopsError } from "../../values/errors.js";
import type { Database } from "../database/database.js";
import { recordsOf } from "../database/result.js";
import {
  type Analysis,
  ANALYSIS_TYPE,
  type CheckResult,
  countOutcomes,
  describeCheck,
  type Finding,
  findingInWords,
  type Outcome,
  OUTCOMES,
} from "./analysis.js";
import type { Check } from "./check.js";
import { Coverage } from "./coverage.js";
import { toFindings } from "./findings.js";
import type { Policy } from "./policy.js";

const AT_ONCE = 4;

export interface RunOptions {
  /** How many findings `examples` has in words; 0 for all. */
  maxExamples?: number;
  /** Hears of a check that could not be run, which is then skipped. Without it, that is thrown. */
  onFault?: (error: NatsopsError) => void;
  onResult?: (result: CheckResult, milliseconds: number) => void;
}

export async function findingsOf(database: Database, policy: Policy, check: Check): Promise<Finding[]> {
  try {
    const result = await database.call(
      check.isCustom ? "query" : "select",
      check.sql,
      policy.valuesOf(check),
    );
    return toFindings(check, recordsOf(result));
  } catch (error) {
    if (!(error instanceof NatsopsError)) throw error;
    throw new NatsopsError(error.kind, `check ${check.code}: ${error.message}`, error);
  }
}

/** Runs the checks on the latest epoch. */
export async function analyze(
  database: Database,
  policy: Policy,
  options: RunOptions = {},
): Promise<Analysis> {
  const { maxExamples = 0, onFault, onResult } = options;
  const coverage = await Coverage.of(database);

  const resultOf = (check: Check, outcome: Outcome, reason?: string): CheckResult => ({
    check: describeCheck(check, policy),
    outcome: OUTCOMES.indexOf(outcome),
    outcome_string: outcome,
    examples: outcome === "SKIP" && !policy.isSkipped(check) ? { error: reason } : {},
    reason: reason ?? null,
    findings: [],
    accepted: [],
  });

  const doubtOf = async (check: Check): Promise<string | undefined> => {
    const [lack, { unknown }] = [coverage.lack(check), check];
    if (lack !== undefined || !unknown) return lack;
    return (await database.records(`SELECT 1 WHERE ${unknown.when}`)).length > 0 ? unknown.reason : undefined;
  };

  const run = async (check: Check): Promise<CheckResult> => {
    const obstacle = policy.isSkipped(check) ? "it is skipped on request" : coverage.obstacle(check);
    if (obstacle) return resultOf(check, "SKIP", obstacle);
    const [findings, accepted]: [Finding[], CheckResult["accepted"]] = [[], []];
    for (const finding of await findingsOf(database, policy, check)) {
      const reason = policy.reasonToAccept(check, finding.entity);
      if (reason === undefined) findings.push(finding);
      else accepted.push({ ...finding, reason });
    }
    const doubt = await doubtOf(check);
    const outcome = findings[0]
      ? ({ fail: "FAIL", warn: "WARN" } as const)[findings[0].severity]
      : doubt
        ? "SKIP"
        : "PASS";
    const result = resultOf(check, outcome, doubt ?? (findings[0] ? undefined : coverage.caveat(check)));
    if (findings[0])
      result.examples.examples = findings.slice(0, maxExamples || undefined).map(findingInWords);
    return { ...result, findings, accepted };
  };

  const runTimed = async (check: Check): Promise<CheckResult> => {
    const start = performance.now();
    const result = await run(check).catch((error: unknown) => {
      if (!onFault || !(error instanceof NatsopsError)) throw error;
      onFault(error);
      return resultOf(check, "SKIP", error.message);
    });
    onResult?.(result, performance.now() - start);
    return result;
  };

  // A user's check can end the engine, and must not take others with it.
  const checks = [
    ...(await pLimit(AT_ONCE).map(
      policy.checks.filter(({ isCustom }) => !isCustom),
      runTimed,
    )),
    ...(await pLimit(1).map(
      policy.checks.filter(({ isCustom }) => isCustom),
      runTimed,
    )),
  ];
  const epochs = await database.records<
    Analysis["epochs"][number] & { metadata: Analysis["metadata"] | null }
  >("SELECT epoch, archive, metadata FROM recent.epochs ORDER BY epoch");
  return {
    type: ANALYSIS_TYPE,
    time: new Date().toISOString(),
    metadata: epochs.at(-1)?.metadata ?? { capture_timestamp: epochs.at(-1)?.epoch },
    epochs: epochs.map(({ epoch, archive }) => ({ epoch, archive })),
    skipped_checks: [...policy.skippedChecks].sort(),
    skipped_suites: [...policy.skippedSuites].sort(),
    checks,
    outcomes: countOutcomes(checks),
  };
}
