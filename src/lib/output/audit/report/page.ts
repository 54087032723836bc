import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Analysis } from "../../../audit/checks/analysis.js";
import type { Severity } from "../../../audit/checks/check.js";
import type { Overview } from "../../../audit/overview.js";
import { formatInt } from "../../../values/integer.js";
import { PACKAGE_ROOT, VERSION } from "../../../values/package.js";
import { abridge, count } from "../../../values/words.js";
import { tallyOf, verdictOf } from "../analysis.js";
import { barCharts, trendCharts } from "./charts.js";
import { badge, findingCards, otherChecks } from "./findings.js";
import { allFindings, grid } from "./grids.js";
import { Markup, markup } from "./markup.js";
import { topology } from "./topology.js";

type Section = [title: string, content: Markup[]];

function headline(analysis: Analysis): string {
  const { FAIL, WARN } = analysis.outcomes;
  return {
    FAIL: `${count(FAIL, "check")} failed${WARN > 0 ? `, and ${WARN} warned` : ""}`,
    WARN: `Nothing failed, and ${count(WARN, "check")} warned`,
    PASS: "Nothing needs attention",
    SKIP: "No check could be run",
  }[verdictOf(analysis)];
}

function troublesOf({ checks }: Analysis): Map<string, Severity> {
  const findings = checks.flatMap(({ check, findings: its }) => (check.scope === "server" ? its : []));
  const failing = findings.filter(({ severity }) => severity === "fail");
  return new Map([...findings, ...failing].map(({ entity, severity }) => [entity, severity]));
}

function figures(charts: Markup[]): Markup[] {
  return charts.length > 0 ? [markup`<div class="charts">${charts}</div>`] : [];
}

function deploymentSections(analysis: Analysis, overview: Overview): Section[] {
  const { nodes, edges, tables } = overview;
  return [
    [
      "Topology",
      nodes.length > 0 ? [markup`<figure>${topology(nodes, edges, troublesOf(analysis))}</figure>`] : [],
    ],
    ["Storage and load", figures(barCharts(overview))],
    ["Trends", figures(trendCharts(overview))],
    ...Object.entries(tables).map(([title, table]): Section => [
      title,
      table.rows.length > 0 ? [grid(table)] : [],
    ]),
  ];
}

function header(analysis: Analysis, overview: Overview | undefined, captured: string): Markup {
  const files = analysis.epochs.flatMap(({ archive }) => (archive ? basename(archive) : []));
  const tiles = Object.entries(overview?.tables ?? {}).map(
    ([title, { rows }]) => markup`<a href="#${idOf(title)}"><b>${formatInt(rows.length)}</b>${title}</a>`,
  );
  return markup`<header class="verdict ${verdictOf(analysis).toLowerCase()}"><div><p class="quiet">NATS audit report</p>
<h1>${badge(verdictOf(analysis))} ${headline(analysis)}</h1>
<p class="quiet">Captured ${captured}${files.length > 0 && `, from ${abridge(files, 4)}`}<br>${tallyOf(analysis)}</p></div><div class="tiles">${tiles}</div></header>`;
}

function idOf(title: string): string {
  return title.toLowerCase().replaceAll(" ", "-");
}

/** One file that asks for no other. A saved analysis comes without an overview. */
export async function reportPage(analysis: Analysis, overview?: Overview): Promise<string> {
  const asset = (name: string): Promise<string> => readFile(join(PACKAGE_ROOT, "dist/browser", name), "utf8");
  const [style, script] = [await asset("report.css"), await asset("report.js")];
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  const time = analysis.epochs.at(-1)?.epoch ?? analysis.metadata.capture_timestamp ?? "at an unknown time";
  const captured = time.replace(/T([\d:]+)(\.\d+)?Z$/, " $1 UTC");
  const findings = allFindings(analysis);
  const sections = (
    [
      ["Findings", findingCards(analysis)],
      ...(overview ? deploymentSections(analysis, overview) : []),
      ["All findings", findings.rows.length > 0 ? [grid(findings)] : []],
      ["Other checks", otherChecks(analysis)],
    ] satisfies Section[]
  ).filter(([, content]) => content.length > 0);

  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<title>${verdictOf(analysis)}: NATS audit, ${captured}</title><style>${new Markup(style)}</style>
<nav>${sections.map(([title]) => markup`<a href="#${idOf(title)}">${title}</a>`)}<button id="theme" hidden>Light or dark</button></nav>
<main>${header(analysis, overview, captured)}
${sections.map(([title, content]) => markup`<section id="${idOf(title)}"><h2>${title}</h2>${content}</section>\n`)}
<footer class="quiet">Made by natsops ${VERSION}. Times are in UTC.</footer></main>
<script>${new Markup(script)}</script></html>
`.text;
}
