import { formatValue } from "../../../audit/checks/findings.js";
import type { Amount, Overview, Trend } from "../../../audit/overview.js";
import { formatInt } from "../../../values/integer.js";
import { chartHtml, type Tick, ticksUpTo } from "../../html.js";
import { Markup, markup } from "./markup.js";

const MOST_BARS = 8;
const DAY = 86_400_000;

/** Each with its title, and a word by which `formatValue` knows its unit. */
const BARS: Record<keyof Overview["amounts"], [string, string]> = {
  serverStorage: ["Disk by server", "bytes"],
  accountStorage: ["Storage by account", "bytes"],
  streamStorage: ["Largest streams", "bytes"],
  backlog: ["Longest backlogs", "messages"],
  connections: ["Clients by server", "clients"],
  cpu: ["CPU by server; 100% is one core", "percent"],
  memory: ["Memory by server", "bytes"],
};

const TRENDS: Record<Trend, string> = {
  stream_bytes: "Stored in streams",
  backlog: "Consumers' backlog",
  connections: "Clients",
  memory_bytes: "Servers' memory",
};

function bars(title: string, unit: string, amounts: readonly Amount[]): Markup {
  const shown = amounts.slice(0, MOST_BARS);
  // Where all have a limit, a full bar means that it is reached.
  const isGauge = shown.every(({ maximum }) => maximum);
  const largest = Math.max(
    ...shown.map(({ value, maximum }) => Math.max(value, isGauge ? Number(maximum) : 0)),
  );
  const rows = shown.map(
    ({ name, value, maximum }) =>
      markup`<span class="name" title="${name}">${name}</span><span class="track${isGauge && " gauge"}"><i style="width:${(100 * value) / largest}%"></i></span>
<span class="figure">${formatValue(unit, value)}${maximum ? markup` <small>of ${formatValue(unit, maximum)}</small>` : ""}</span>`,
  );
  const note =
    amounts.length > MOST_BARS && markup` <small>top ${MOST_BARS} of ${formatInt(amounts.length)}</small>`;
  return markup`<figure><h3>${title}${note}</h3><div class="bars">${rows}</div></figure>`;
}

export function barCharts({ amounts }: Overview): Markup[] {
  return Object.entries(BARS).flatMap(([key, [title, unit]]) => {
    const its = amounts[key as keyof typeof BARS];
    return its.length > 0 ? bars(title, unit, its) : [];
  });
}

function timeTicks(first: number, last: number): Tick[] {
  const [from, to] = last - first > DAY ? [5, 16] : [11, 19];
  return [first, (first + last) / 2, last].map((time) => [
    time,
    new Date(time).toISOString().slice(from, to).replace("T", " "),
  ]);
}

/** Steps that are round in the unit in which they are written. */
function valueTicks(key: Trend, most: number): Tick[] {
  const unit = key.endsWith("bytes") ? 1024 ** Math.floor(Math.log2(most || 1) / 10) : 1;
  const ticks = ticksUpTo(Math.max(most, 5) / unit, (value) => formatValue(key, Math.round(value * unit)));
  return ticks.map(([value, label]) => [value * unit, label]);
}

export function trendCharts({ trend }: Overview): Markup[] {
  return (Object.keys(TRENDS) as Trend[]).flatMap((key) => {
    const points = trend.flatMap((row) =>
      row[key] === null ? [] : [[Date.parse(row.epoch), row[key]] as const],
    );
    if (points.length < 2) return [];
    const chart = {
      title: TRENDS[key],
      across: timeTicks(Number(points[0]?.[0]), Number(points.at(-1)?.[0])),
      up: valueTicks(key, Math.max(...points.map(([, value]) => value))),
      lines: [{ name: key, points }],
    };
    return markup`<figure class="trend">${new Markup(chartHtml(chart, "h3"))}</figure>`;
  });
}
