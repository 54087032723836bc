import { type Analysis, type CheckResult, ranked } from "../../audit/checks/analysis.js";
import { escapeLine } from "../escape.js";
import { examplesOf, headlineOf, notesOf, tallyOf, titleOf, verdictOf } from "./analysis.js";

/** An underscore inside a word is no markup, and codes are easier to search for without a backslash. */
function plain(text: string): string {
  return escapeLine(text).replace(/[\\`*[\]<>|&~#$@!]|(?<![a-z\d])_|_(?![a-z\d])|:(?=\/\/)/gi, "\\$&");
}

function section(result: CheckResult, most: number): string {
  const { check, outcome_string } = result;
  return [
    `## ${outcome_string}: ${plain(`${check.code} ${check.name}`)}`,
    examplesOf(result, most)
      .map((example) => `- ${plain(example)}`)
      .join("\n"),
    ...notesOf(result).map((note) => `Note: ${plain(note)}.`),
    check.remedy && `**Fix:** ${plain(check.remedy)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function analysisMarkdown(analysis: Analysis, most: number): string {
  const results = ranked(analysis, "worst first");
  const others = results
    .filter(({ findings }) => findings.length === 0)
    .map((result) => [
      result.outcome_string,
      result.check.code,
      headlineOf(result),
      notesOf(result).join("; "),
    ]);
  const table = [["Outcome", "Code", "Check", "Note"], Array<string>(4).fill("---"), ...others];
  return `${[
    `# ${plain(titleOf(analysis))}`,
    `**${verdictOf(analysis)}**: ${tallyOf(analysis)}`,
    ...results.filter(({ findings }) => findings.length > 0).map((result) => section(result, most)),
    "## Other checks",
    table.map((row) => `| ${row.map(plain).join(" | ")} |`).join("\n"),
  ].join("\n\n")}\n`;
}
