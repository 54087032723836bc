// An analysis that we or natscli saved.
import { z } from "zod";
import { about } from "../../values/errors.js";
import { readDocument } from "../../values/document.js";
import { shaped } from "../../values/shape.js";
import { MIB } from "../../values/size.js";
import { type Analysis, ANALYSIS_TYPE, type CheckResult, countOutcomes, OUTCOMES } from "./analysis.js";
import { BUILT_IN_CHECKS } from "./catalog.js";
import { SEVERITIES } from "./check.js";

/** A saved analysis has every finding, and so can be far larger than a file that a person writes. */
const MAX_BYTES = 256 * MIB;

function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
}

const FINDING = z.looseObject({
  severity: z.enum(SEVERITIES),
  entity: z.string(),
  entity_pk: z.number().nullable(),
  message: z.string(),
  values: z.record(z.string(), z.unknown()),
});

const RESULT = z.looseObject({
  check: z.looseObject({
    code: z.string(),
    suite: z.string(),
    name: z.string(),
    description: z.string(),
    remedy: z.string().optional(),
  }),
  outcome_string: z.enum(OUTCOMES),
  examples: z.object({ examples: z.array(z.string()).optional(), error: z.string().optional() }).default({}),
  reason: z.string().nullish(),
  findings: z.array(FINDING).optional(),
  accepted: listOf(FINDING.extend({ reason: z.string() })),
});

const SAVED = z.looseObject({
  type: z.literal(ANALYSIS_TYPE),
  time: z.string(),
  metadata: z
    .looseObject({ capture_timestamp: z.string().optional(), version: z.string().optional() })
    .default({}),
  epochs: listOf(z.object({ epoch: z.string(), archive: z.string().nullable() })),
  skipped_checks: listOf(z.string()),
  skipped_suites: listOf(z.string()),
  checks: z.array(RESULT),
});

/** natscli's results have only sentences, and no more of them than it was asked to show. */
function completed({ check, reason, findings, ...result }: z.infer<typeof RESULT>): CheckResult {
  const {
    scope = "",
    severity = "warn",
    remedy = "",
  } = BUILT_IN_CHECKS.find(({ code }) => code === check.code) ?? {};
  const sentences = (result.examples.examples ?? []).map((message) => ({
    severity: result.outcome_string === "FAIL" ? ("fail" as const) : ("warn" as const),
    entity: "",
    entity_pk: null,
    message,
    values: {},
  }));
  return {
    check: {
      configuration: {},
      scope,
      severity,
      optimization: false,
      ...check,
      remedy: check.remedy ?? remedy,
    },
    ...result,
    outcome: OUTCOMES.indexOf(result.outcome_string),
    reason: reason ?? result.examples.error ?? null,
    findings: findings ?? sentences,
  };
}

export async function readAnalysis(path: string): Promise<Analysis> {
  const document = await readDocument(path, "analysis", MAX_BYTES);
  const saved = about(`${path} is not a saved analysis`, () => shaped(SAVED, document));
  const checks = saved.checks.map(completed);
  return { ...saved, checks, outcomes: countOutcomes(checks) };
}
