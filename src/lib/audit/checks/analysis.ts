// The result of the checks. It is natscli's JSON with more keys, and keys are only ever added.
import type { CaptureMetadata } from "../../archive/records.js";
import type { JsonObject } from "../../values/json.js";
import { type Check, type Severity, suiteOf, type Unit } from "./check.js";
import type { Policy } from "./policy.js";

export const ANALYSIS_TYPE = "io.nats.audit.v1.analysis";

/** In the order of natscli's numbers for them. */
export const OUTCOMES = ["PASS", "WARN", "FAIL", "SKIP"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export const WORST_FIRST: readonly Outcome[] = ["FAIL", "WARN", "SKIP", "PASS"];

export interface Finding {
  severity: Severity;
  entity: string;
  entity_pk: number | null;
  message: string;
  values: JsonObject;
}

export interface CheckInfo extends Pick<
  Check,
  "code" | "name" | "description" | "scope" | "severity" | "remedy"
> {
  suite: string;
  optimization: boolean;
  configuration: Record<
    string,
    { key: string; check: string; description: string; default: number; unit: Unit; set_value?: number }
  >;
}

export interface CheckResult {
  check: CheckInfo;
  outcome: number;
  outcome_string: Outcome;
  /** The first findings in words, and what went wrong, for natscli. */
  examples: { examples?: string[]; error?: string };
  /** Why it was skipped, or what it could not look at. */
  reason: string | null;
  /** All of them, the worst first. */
  findings: Finding[];
  accepted: (Finding & { reason: string })[];
}

export interface Analysis {
  type: typeof ANALYSIS_TYPE;
  time: string;
  /** Of the latest capture. */
  metadata: Partial<CaptureMetadata>;
  /** The oldest first. The checks are about the last. */
  epochs: { epoch: string; archive: string | null }[];
  skipped_checks: string[];
  skipped_suites: string[];
  checks: CheckResult[];
  outcomes: Record<Outcome, number>;
}

export function describeCheck(check: Check, policy: Policy): CheckInfo {
  const { code, name, description, scope, severity, optimization = false, remedy, params = {} } = check;
  const configuration = Object.entries(params).map(
    ([key, { description, default: preset, unit }]) =>
      [
        key,
        { key, check: code, description, default: preset, unit, set_value: policy.givenValue(check, key) },
      ] as const,
  );
  return {
    code,
    suite: suiteOf(check),
    name,
    description,
    configuration: Object.fromEntries(configuration),
    scope,
    severity,
    optimization,
    remedy,
  };
}

export function findingInWords({ entity, message }: Finding): string {
  return [entity, message].filter(Boolean).join(": ");
}

export function countOutcomes(results: readonly CheckResult[]): Analysis["outcomes"] {
  const counts = { PASS: 0, WARN: 0, FAIL: 0, SKIP: 0 };
  for (const { outcome_string } of results) counts[outcome_string]++;
  return counts;
}

/** Advice on tuning comes after the other warnings. */
export function ranked({ checks }: Analysis, order: "worst first" | "worst last"): CheckResult[] {
  const rank = ({ outcome_string, check }: CheckResult): number =>
    2 * WORST_FIRST.indexOf(outcome_string) + Number(outcome_string === "WARN" && check.optimization);
  return checks.toSorted((a, b) => (rank(a) - rank(b)) * (order === "worst first" ? 1 : -1));
}
