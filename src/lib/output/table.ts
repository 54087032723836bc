import type { ChalkInstance } from "chalk";
import stringWidth from "string-width";
import { escapeLine } from "./escape.js";

export interface Table {
  title?: string;
  head: readonly string[];
  rows: readonly (readonly string[])[];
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
  { title, head, rows }: Table,
  style: ChalkInstance,
  scheme?: string,
): Generator<string> {
  const look = scheme === "double" ? DOUBLE : ROUNDED;
  const color = BORDER_COLORS.find((name) => name === scheme);
  const paint = color ? style[color] : (text: string) => text;

  const body = rows.map((row) => row.map(escapeLine));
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
  for (const row of body) yield line(row);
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
