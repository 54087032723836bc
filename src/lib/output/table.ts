import { Chalk, type ChalkInstance } from "chalk";
import stringWidth from "string-width";
import { escapeLine } from "./escape.js";

export interface Table {
  title?: string;
  head: readonly string[];
  rows: readonly (readonly string[])[];
  /** The totals. */
  foot?: readonly string[];
}

const ROUNDED = { top: "╭┬╮", middle: "├┼┤", bottom: "╰┴╯", across: "─", down: "│" };
const DOUBLE = { top: "╔╦╗", middle: "╠╬╣", bottom: "╚╩╝", across: "═", down: "║" };
const BORDER_COLORS = ["yellow", "blue", "cyan", "green", "magenta", "red"] as const;

/** One very long cell does not pad every row of its column. */
const MAX_PADDED_WIDTH = 160;

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

function padded(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

/** Draws a table in natscli's look, a line at a time, in time that is linear in its size. */
export function* tableLines(
  { title, head, rows, foot }: Table,
  style: ChalkInstance,
  scheme?: string,
): Generator<string> {
  const look = scheme === "double" ? DOUBLE : ROUNDED;
  const color = BORDER_COLORS.find((name) => name === scheme);
  const paint = color ? style[color] : (text: string) => text;

  const body = [...rows, ...(foot ? [foot] : [])].map((row) => row.map(escapeLine));
  const widths = head.map((name, column) =>
    body.reduce(
      (widest, row) => Math.max(widest, Math.min(widthOf(row[column] ?? ""), MAX_PADDED_WIDTH)),
      widthOf(name),
    ),
  );
  const rule = (corners: string): string =>
    paint(
      corners.charAt(0) +
        widths.map((width) => look.across.repeat(width + 2)).join(corners.charAt(1)) +
        corners.charAt(2),
    );
  const bar = paint(look.down);
  const line = (cells: readonly string[], emphasis = (text: string): string => text): string =>
    `${bar} ${widths.map((width, column) => emphasis(padded(cells[column] ?? "", width))).join(` ${bar} `)} ${bar}`;

  if (title) yield style.bold(escapeLine(title));
  yield rule(look.top);
  yield line(head, style.bold);
  yield rule(look.middle);
  for (const row of body.slice(0, rows.length)) yield line(row);
  if (foot) yield* [rule(look.middle), line(body.at(-1) ?? [])];
  yield rule(look.bottom);
}

export type Detail = readonly [label: string, value: string | undefined, note?: string];

/** Labelled values under a title. Those without a value are left out. */
export function* detailLines(
  title: string,
  details: readonly Detail[],
  style: ChalkInstance,
): Generator<string> {
  const shown = details.filter(([, value]) => value);
  const width = Math.max(...shown.map(([label]) => widthOf(escapeLine(label))));
  yield style.bold(escapeLine(title));
  yield "";
  for (const [label, value = "", note] of shown) {
    const aside = note ? ` ${style.dim(`(${escapeLine(note)})`)}` : "";
    yield `  ${escapeLine(label).padStart(width)}: ${escapeLine(value)}${aside}`;
  }
  yield "";
}

/** Tables, lists of details and lines of text, one below the other. */
export type Page = readonly (Table | { title: string; details: readonly Detail[] } | string)[];

export function* pageLines(page: Page, style: ChalkInstance, scheme?: string): Generator<string> {
  for (const [index, part] of page.entries()) {
    if (typeof part === "string") yield escapeLine(part);
    else if ("details" in part) yield* detailLines(part.title, part.details, style);
    else yield* [...tableLines(part, style, scheme), ...(index < page.length - 1 ? [""] : [])];
  }
}

/** Without colour, as for a file. */
export function pageText(page: Page): string {
  return [...pageLines(page, new Chalk({ level: 0 }))].map((line) => `${line}\n`).join("");
}
