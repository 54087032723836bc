import { formatExactDuration, parseDuration, toMilliseconds } from "../../values/duration.js";
import { usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { formatSize, parseSize } from "../../values/size.js";
import type { Source } from "../database/schema/tables.js";

export const SEVERITIES = ["fail", "warn"] as const;
export type Severity = (typeof SEVERITIES)[number];

/** The first three are natscli's. */
export type Unit = "%" | "uint" | "" | "bytes" | "seconds";

export interface Param {
  default: number;
  unit: Unit;
  description: string;
  /** What natscli calls it. */
  alias?: string;
}

export interface Check {
  /** Its suite in capitals, and a number. */
  code: string;
  name: string;
  /** What holds if it passes. */
  description: string;
  /** The kind of entity that it finds. */
  scope: string;
  severity: Severity;
  /** Advice on tuning. */
  optimization?: boolean;
  /** Without these it cannot pass. */
  needs: readonly Source[];
  /** It compares epochs, and so needs two with that data. */
  spansEpochs?: boolean;
  /** Nor can it pass if `when`, an SQL condition, holds. */
  unknown?: { when: string; reason: string };
  params?: Readonly<Record<string, Param>>;
  /**
   * One row for each finding. `entity` and `pk` say what it is about, and `severity` overrides the check's.
   * The other columns are its values. `$name` is a parameter.
   */
  sql: string;
  /** With `{column}` for a value, which is formatted by the end of its name: `bytes`, `seconds` or `percent`. */
  message?: string;
  remedy: string;
  /** From a user's file, and so not trusted. */
  isCustom?: boolean;
}

export function suiteOf({ code }: Pick<Check, "code">): string {
  return code.replace(/_\d+$/, "").toLowerCase();
}

export function parseAmount(unit: Unit, text: string): number {
  const isNumber = /^\d+(\.\d+)?$/.test(text);
  const read = {
    "%": () => (/^\d+(\.\d+)?%?$/.test(text) ? parseFloat(text) : NaN),
    uint: () => (/^\d+$/.test(text) ? Number(text) : NaN),
    "": () => (isNumber ? Number(text) : NaN),
    bytes: () => Number(parseSize(text)),
    seconds: () => (isNumber ? Number(text) : toMilliseconds(parseDuration(text)) / 1000),
  };
  const amount = read[unit]();
  if (amount >= 0 && Number.isFinite(amount)) return amount;
  throw usageError(`"${text}" is not a ${unit === "uint" ? "whole " : ""}number of 0 or more`);
}

export function formatAmount(unit: Unit, amount: number): string {
  if (unit === "seconds") return formatExactDuration(BigInt(Math.round(amount * 1e9)));
  if (unit === "bytes") return formatSize(amount);
  return unit === "uint" ? formatInt(amount) : `${amount}${unit}`;
}

function param(unit: Unit): (preset: number | string, description: string) => Param {
  return (preset, description) => ({ default: parseAmount(unit, String(preset)), unit, description });
}

export const percent = param("%");
export const amount = param("uint");
export const factor = param("");
export const size = param("bytes");
export const span = param("seconds");
