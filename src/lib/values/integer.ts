import { usageError } from "./errors.js";

/** A whole number as our JSON has it: a bigint only beyond 2^53. */
export type Int = number | bigint;

export const MAX_INT32 = 2n ** 31n - 1n;
export const MAX_INT64 = 2n ** 63n - 1n;
export const MAX_UINT64 = 2n ** 64n - 1n;

export function toInt(value: bigint): Int {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function parseInt64(text: string, min: Int, max: Int): Int {
  const value = /^[-+]?\d{1,30}$/.test(text) ? BigInt(text) : undefined;
  if (value === undefined || value < min || value > max)
    throw usageError(`"${text}" is not a whole number from ${min} to ${max}`);
  return toInt(value);
}

/** `1,234,567`. */
export function formatInt(value: Int): string {
  return value < 1000 && value > -1000 ? String(value) : String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function sumOf<T>(items: readonly T[], amountOf: (item: T) => Int): Int {
  return toInt(items.reduce((sum, item) => sum + BigInt(amountOf(item)), 0n));
}
