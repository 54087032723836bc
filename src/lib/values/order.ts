import type { Int } from "./integer.js";

/** What is not known comes first. */
export type SortKey = Int | string | undefined;

function compare(a: SortKey, b: SortKey): number {
  if (a === undefined || b === undefined) return Number(b === undefined) - Number(a === undefined);
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Smallest first. Equal items keep their order, and each key is worked out once. */
export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => SortKey, isReversed = false): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (isReversed ? compare(b.key, a.key) : compare(a.key, b.key)))
    .map(({ item }) => item);
}

/** The `top` largest (all, for 0), with the largest last, where a terminal leaves it in sight. */
export function ranked<T>(
  items: readonly T[],
  keyOf: (item: T) => SortKey,
  top = 0,
  isReversed = false,
): T[] {
  const largest = sortedBy(items, keyOf, true).slice(0, top || undefined);
  return isReversed ? largest : sortedBy(largest, keyOf);
}

export function groupedBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, [T, ...T[]]> {
  const groups = new Map<Key, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
