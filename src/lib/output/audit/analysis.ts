// An analysis for the terminal, and the words that all its forms share.
import type { ChalkInstance } from "chalk";
import {
  type Analysis,
  type CheckResult,
  findingInWords,
  WORST_FIRST,
  ranked,
} from "../../audit/checks/analysis.js";
import { formatInt } from "../../values/integer.js";
import { count } from "../../values/words.js";
import { escapeLine } from "../escape.js";

const COLORS = { FAIL: "red", WARN: "yellow", SKIP: "dim", PASS: "green" } as const;

export function titleOf({ epochs, metadata }: Analysis): string {
  const { archive, epoch = metadata.capture_timestamp } = epochs.at(-1) ?? {};
  const earlier = epochs.length > 1 ? `, after ${count(epochs.length - 1, "earlier capture")}` : "";
  return `NATS Audit Report${archive ? ` "${archive}"` : ""} captured at ${epoch ?? "an unknown time"}${earlier}`;
}

export function verdictOf({ outcomes }: Analysis): keyof typeof COLORS {
  return (["FAIL", "WARN", "PASS"] as const).find((outcome) => outcomes[outcome] > 0) ?? "SKIP";
}

export function tallyOf({ outcomes }: Pick<Analysis, "outcomes">): string {
  return WORST_FIRST.map((outcome) => `${outcomes[outcome]} ${outcome}`).join(", ");
}

/** What holds, if it passed, and otherwise what it is about. */
export function headlineOf({ check, outcome_string }: CheckResult): string {
  return outcome_string === "PASS" ? check.description : check.name;
}

export function notesOf({ reason, accepted }: CheckResult): string[] {
  return [reason ?? [], accepted.length > 0 ? count(accepted.length, "accepted finding") : []].flat();
}

/** The first `most` findings, or all for 0, and how many that leaves out. */
export function examplesOf({ findings }: CheckResult, most: number): string[] {
  const shown = findings.slice(0, most || undefined).map(findingInWords);
  const rest = findings.length - shown.length;
  return rest > 0 ? [...shown, `and ${formatInt(rest)} more; --max-examples=0 shows all`] : shown;
}

/** The worst comes last, where it stays on the screen. */
export function* analysisLines(analysis: Analysis, most: number, style: ChalkInstance): Generator<string> {
  const tag = (outcome: keyof typeof COLORS): string => `[${style[COLORS[outcome]](outcome)}]`;
  // A silent server is a caveat on nearly every pass, so it is said once.
  const caveats = new Map<string, number>();
  yield style.bold(escapeLine(titleOf(analysis)));
  yield "";
  for (const result of ranked(analysis, "worst last")) {
    const { check, outcome_string: outcome, findings } = result;
    const caveat = outcome === "PASS" ? result.reason : undefined;
    if (caveat) caveats.set(caveat, (caveats.get(caveat) ?? 0) + 1);
    const notes = notesOf(result)
      .filter((note) => note !== caveat)
      .map((note) => style.dim(escapeLine(` (${note})`)));
    if (findings.length > 0) yield "";
    yield `${tag(outcome)} ${escapeLine(`[${check.code}] ${headlineOf(result)}`)}${notes.join("")}`;
    for (const example of examplesOf(result, most)) yield `   - ${escapeLine(example)}`;
    if (findings.length > 0 && check.remedy) yield `   ${style.bold("Fix:")} ${escapeLine(check.remedy)}`;
  }
  yield "";
  for (const [caveat, passes] of caveats) yield style.dim(escapeLine(`${passes} of the passes: ${caveat}`));
  yield `${style.bold("Verdict:")} ${style[COLORS[verdictOf(analysis)]](verdictOf(analysis))} (${tallyOf(analysis)})`;
}
