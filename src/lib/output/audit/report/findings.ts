import { type Analysis, type CheckResult, type Finding, ranked } from "../../../audit/checks/analysis.js";
import { formatInt } from "../../../values/integer.js";
import { count } from "../../../values/words.js";
import { notesOf } from "../analysis.js";
import { type Markup, markup } from "./markup.js";

/** The rest are in the table of all findings. */
const SHOWN = 5;

export function badge(outcome: string): Markup {
  return markup`<span class="badge ${outcome.toLowerCase()}">${outcome}</span>`;
}

function findingItem({ entity, message }: Finding): Markup {
  return markup`<li>${entity && markup`<strong>${entity}</strong>: `}${message}</li>`;
}

/** A fix often ends in a command. */
function fixOf(remedy: string): Markup[] {
  return remedy
    .split(/(?<=with: )(nats [\w -]+\w)/)
    .map((part, index) => (index % 2 ? markup`<code>${part}</code>` : markup`${part}`));
}

function card(result: CheckResult): Markup {
  const { check, outcome_string: outcome, findings } = result;
  const rest = findings.length - SHOWN;
  return markup`<article class="finding ${outcome.toLowerCase()}">
<h3>${badge(outcome)} ${check.name} <small>${check.code} · ${count(findings.length, "finding")}${check.optimization && " · tuning"}</small></h3>
<ul>${findings.slice(0, SHOWN).map(findingItem)}${rest > 0 && markup`<li><a href="#all-findings" data-filter="${check.code}">and ${formatInt(rest)} more</a></li>`}</ul>
${notesOf(result).map((note) => markup`<p class="quiet">Note: ${note}.</p>`)}
${check.remedy && markup`<p class="fix"><strong>Fix</strong> ${fixOf(check.remedy)}</p>`}
</article>`;
}

export function findingCards(analysis: Analysis): Markup[] {
  return ranked(analysis, "worst first")
    .filter(({ findings }) => findings.length > 0)
    .map(card);
}

export function otherChecks({ checks }: Analysis): Markup[] {
  return Object.entries({ SKIP: "skipped", PASS: "passed" }).flatMap(([outcome, verb]) => {
    const results = checks.filter(({ outcome_string }) => outcome_string === outcome);
    const rows = results.map(
      (result) =>
        markup`<tr><td>${result.check.code}</td><td>${outcome === "PASS" ? result.check.description : result.check.name}</td><td class="quiet">${notesOf(result).join("; ")}</td></tr>`,
    );
    return results.length > 0
      ? markup`<details><summary>${count(results.length, "check")} ${verb}</summary><table>${rows}</table></details>`
      : [];
  });
}
