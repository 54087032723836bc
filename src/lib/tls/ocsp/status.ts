import { formatDuration } from "../../values/duration.js";
import { reasonOf } from "../../values/errors.js";
import { maskUrlList } from "../../values/secrets.js";
import { formatTime } from "../../values/time.js";
import { type Problem, problem } from "../problems.js";
import type { OcspReport, OcspResponseReport } from "../report.js";
import type { Route } from "../route.js";
import type { Certificate } from "../x509/certificate.js";
import { OID } from "../x509/oids.js";
import { askResponder, newNonce } from "./responder.js";
import { InvalidResponse, type OcspAnswer, type OcspQuestion, readResponse, Refusal } from "./response.js";

const CLOCK_SKEW = 5 * 60_000;
/** How long a response without a next update counts as fresh. nats-server renews such a staple as often. */
const DEFAULT_LIFETIME = 24 * 3_600_000;
const MAX_RESPONDERS = 3;
const WORST_FIRST = ["revoked", "invalid", "unknown", "stale", "unreachable", "unchecked", "good"] as const;

export interface LiveOptions {
  /** In place of the certificate's own responders. */
  url: string | undefined;
}

interface Finding {
  report: OcspResponseReport;
  problem?: Problem;
}

/** Judges the staple, if there is one, and with `live` the responder's answer of this moment. */
export async function checkRevocation(
  [certificate, issuer]: readonly [Certificate, Certificate?],
  staple: Buffer | undefined,
  live: LiveOptions | undefined,
  route: Route,
): Promise<{ ocsp: OcspReport; problems: Problem[] }> {
  const stapled = staple && (issuer ? judge(staple, { certificate, issuer }, null) : withoutIssuer("staple"));
  const asked =
    live && (issuer ? await askLive(certificate, issuer, live, route) : withoutIssuer("responder"));
  const findings = [stapled, asked].filter((finding) => finding !== undefined);
  const problems = findings.flatMap((finding) => finding.problem ?? []);
  if (certificate.mustStaple && !staple)
    problems.push(
      problem("ocsp_missing", `${certificate.label} is must-staple, but the server stapled nothing`),
    );
  return {
    ocsp: {
      status: WORST_FIRST.find((status) => findings.some(({ report }) => report.status === status)) ?? "none",
      must_staple: certificate.mustStaple,
      staple: stapled?.report ?? null,
      live: asked?.report ?? null,
    },
    problems,
  };
}

async function askLive(
  certificate: Certificate,
  issuer: Certificate,
  live: LiveOptions,
  route: Route,
): Promise<Finding> {
  const urls = live.url
    ? [live.url]
    : certificate.accessUrls(OID.ocsp).filter((url) => /^https?:\/\//i.test(url));
  let failure = failed("unreachable", null, `${certificate.label} names no OCSP responder`);
  for (const url of urls.slice(0, MAX_RESPONDERS)) {
    const question = { certificate, issuer, nonce: newNonce() };
    const shown = maskUrlList(url);
    route.trace?.(`Asking the OCSP responder ${shown}`);
    try {
      return judge(await askResponder(url, question, route), question, shown);
    } catch (error) {
      route.signal?.throwIfAborted();
      failure = failed("unreachable", shown, `cannot ask the OCSP responder ${shown}: ${reasonOf(error)}`);
    }
  }
  return failure;
}

function blank(
  status: OcspResponseReport["status"],
  responder: string | null,
  error: string | null,
): OcspResponseReport {
  const times = { produced_at: null, this_update: null, next_update: null, revoked_at: null };
  return { status, responder, signer: null, ...times, revocation_reason: null, error };
}

function failed(status: "invalid" | "unreachable", responder: string | null, message: string): Finding {
  return { report: blank(status, responder, message), problem: problem(`ocsp_${status}`, message) };
}

function withoutIssuer(what: "staple" | "responder"): Finding {
  const message = `the OCSP ${what} cannot be checked without the certificate's issuer`;
  const fix = "Give the issuer with --tlsca, or append it to the server's cert_file.";
  return { report: blank("unchecked", null, message), problem: { ...problem("ocsp_invalid", message), fix } };
}

function judge(der: Buffer, question: OcspQuestion, responder: string | null): Finding {
  const source = responder ? `the OCSP response of ${responder}` : "the OCSP staple";
  const now = new Date();
  let answer: OcspAnswer;
  try {
    answer = readResponse(der, question, now);
  } catch (error) {
    if (!(error instanceof InvalidResponse)) throw error;
    if (responder && error instanceof Refusal) throw error;
    return failed("invalid", responder, `${source} is invalid: ${error.message}`);
  }

  const { producedAt, thisUpdate, nextUpdate, revokedAt, reason, signer } = answer;
  const staleness = stalenessOf(answer, now);
  const status = answer.status === "good" && staleness ? "stale" : answer.status;
  const report = {
    ...blank(status, responder, null),
    signer: signer.subject,
    produced_at: formatTime(producedAt),
    this_update: formatTime(thisUpdate),
    next_update: nextUpdate ? formatTime(nextUpdate) : null,
    revoked_at: revokedAt ? formatTime(revokedAt) : null,
    revocation_reason: reason ?? null,
  };
  if (status === "good") return { report };
  const { label } = question.certificate;
  const messages = {
    revoked: `${label} was revoked at ${String(report.revoked_at)} (${String(reason)}), says ${source}`,
    unknown: `the status of ${label} is unknown, says ${source}`,
    stale: `${source} is stale: ${String(staleness)}`,
  };
  return { report, problem: problem(`ocsp_${status}`, messages[status]) };
}

function stalenessOf({ thisUpdate, nextUpdate }: OcspAnswer, now: Date): string | undefined {
  const age = now.getTime() - thisUpdate.getTime();
  if (age < -CLOCK_SKEW) return `it is dated ${formatTime(thisUpdate)}, in the future`;
  if (nextUpdate)
    return now > nextUpdate ? `its next update was due at ${formatTime(nextUpdate)}` : undefined;
  return age > DEFAULT_LIFETIME + CLOCK_SKEW
    ? `it is ${formatDuration(age)} old, and names no next update`
    : undefined;
}
