// Tables that are described column by column.
import { formatDuration, parseDuration, toMilliseconds } from "../values/duration.js";
import { formatInt, type Int, sumOf } from "../values/integer.js";
import { formatSize } from "../values/size.js";
import type { Table } from "./table.js";

/** For what a server does not report. It is never shown as 0. */
export const UNKNOWN = "unknown";

export type Column<Row> = readonly [
  head: string,
  cell: (row: Row) => string | undefined,
  total?: (rows: readonly Row[]) => string,
];

type Amount = Int | null | undefined;

export function shownNumber(amount: Amount): string {
  return amount === undefined || amount === null ? UNKNOWN : formatInt(amount);
}

export function shownSize(amount: Amount): string {
  return amount === undefined || amount === null ? UNKNOWN : formatSize(Number(amount));
}

/** Rounds a duration that a server has written out. */
export function shownSpan(text: string | undefined): string {
  try {
    return formatDuration(toMilliseconds(parseDuration(text ?? "")));
  } catch {
    return text ?? UNKNOWN;
  }
}

/** A column with a total, which is unknown if any part of it is. */
export function numbers<Row>(head: string, amountOf: (row: Row) => Amount, show = shownNumber): Column<Row> {
  const total = (rows: readonly Row[]): string =>
    rows.some((row) => (amountOf(row) ?? null) === null)
      ? UNKNOWN
      : show(sumOf(rows, (row) => amountOf(row) ?? 0));
  return [head, (row) => show(amountOf(row)), total];
}

export function sizes<Row>(head: string, amountOf: (row: Row) => Amount): Column<Row> {
  return numbers(head, amountOf, shownSize);
}

/** The totals are of `all`, of which `rows` may be only the top. A column of `false` is left out. */
export function tableOf<Row>(
  title: string | undefined,
  given: readonly (Column<Row> | false)[],
  rows: readonly Row[],
  all = rows,
): Table {
  const columns = given.filter((column) => column !== false);
  const hasTotals = all.length > 1 && columns.some(([, , total]) => total);
  return {
    title,
    head: columns.map(([head]) => head),
    rows: rows.map((row) => columns.map(([, cell]) => cell(row) ?? "")),
    foot: hasTotals
      ? columns.map(([, , total], index) => total?.(all) ?? (index === 0 ? "Total" : ""))
      : undefined,
  };
}

/** `Top 10 of 3,000 connections`, or just `7 connections`. */
export function topOf(shown: readonly unknown[], all: string, total: number): string {
  return shown.length < total ? `Top ${formatInt(shown.length)} of ${all}` : all;
}

const BAR_WIDTH = 30;

/** Lines of a bar chart. */
export function bars(values: readonly (readonly [label: string, value: number, text: string])[]): string[] {
  const width = Math.max(...values.map(([label]) => label.length));
  const peak = Math.max(...values.map(([, value]) => value)) || 1;
  return values.map(
    ([label, value, text]) =>
      `  ${label.padStart(width)} ${"█".repeat(Math.round((BAR_WIDTH * value) / peak)).padEnd(BAR_WIDTH, "░")} ${text}`,
  );
}
