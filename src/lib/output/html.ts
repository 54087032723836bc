// Pages that need nothing else: no script, no font, no request.
import type { Detail, Table } from "./table.js";

const COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [800, 300, 90, 30, 12, 30];
const STYLE = `:root{color-scheme:light dark}body{font:15px/1.5 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}th,td{padding:.2rem .7rem;text-align:left;border-bottom:1px solid #8884}
svg{width:100%;font-size:12px;fill:currentColor}line{stroke:#8884}polyline{fill:none;stroke-width:2}`;

export type Tick = readonly [position: number, label: string];

export interface Chart {
  title: string;
  /** Each axis runs from its first tick to its last. */
  across: readonly Tick[];
  up: readonly Tick[];
  lines: { name: string; points: readonly (readonly [number, number])[] }[];
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Round steps from 0 to at least `most`. */
export function ticksUpTo(most: number, format: (value: number) => string): Tick[] {
  const rough = (most || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  return Array.from({ length: Math.ceil((most || 1) / step) + 1 }, (_, index) => [
    index * step,
    format(index * step),
  ]);
}

export function chartHtml({ title, across, up, lines }: Chart, heading: "h2" | "h3" = "h2"): string {
  const scale = (ticks: readonly Tick[], from: number, to: number) => (value: number) => {
    const [low = 0, high = 1] = [ticks[0]?.[0], ticks.at(-1)?.[0]];
    return (from + ((to - from) * (value - low)) / (high - low)).toFixed(1);
  };
  const [x, y] = [scale(across, LEFT, WIDTH - RIGHT), scale(up, HEIGHT - BOTTOM, TOP)];
  const parts = [
    ...up.map(
      ([value, label]) =>
        `<line x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${y(value)}" y2="${y(value)}"/><text x="${LEFT - 8}" y="${y(value)}" dy="4" text-anchor="end">${escapeHtml(label)}</text>`,
    ),
    ...across.map(
      ([value, label]) =>
        `<text x="${x(value)}" y="${HEIGHT - 8}" text-anchor="middle">${escapeHtml(label)}</text>`,
    ),
    ...lines.map(
      ({ points }, index) =>
        `<polyline stroke="${String(COLORS[index])}" points="${points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ")}"/>`,
    ),
  ];
  const legend = lines.map(
    ({ name }, index) => `<span style="color:${String(COLORS[index])}">■</span> ${escapeHtml(name)}`,
  );
  return `<${heading}>${escapeHtml(title)}</${heading}><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${escapeHtml(title)}">${parts.join("")}</svg>${lines.length > 1 ? `<p>${legend.join(" ")}</p>` : ""}`;
}

function rowHtml(tag: "th" | "td", cells: readonly string[]): string {
  return `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
}

export function tableHtml({ title = "", head, rows }: Table): string {
  return `<h2>${escapeHtml(title)}</h2><table>${rowHtml("th", head)}${rows.map((row) => rowHtml("td", row)).join("")}</table>`;
}

export function detailsHtml(details: readonly Detail[]): string {
  const rows = details.flatMap(([label, value, note]) =>
    value ? rowHtml("td", [label, note ? `${value} (${note})` : value]) : [],
  );
  return `<table>${rows.join("")}</table>`;
}

export function pageHtml(title: string, sections: readonly string[]): string {
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${escapeHtml(title)}</title><style>${STYLE}</style>`;
  return `<!doctype html>\n<html lang="en">${head}\n<h1>${escapeHtml(title)}</h1>\n${sections.join("\n")}\n</html>\n`;
}
