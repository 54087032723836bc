import { distance } from "fastest-levenshtein";
import { formatInt, type Int } from "./integer.js";

/** `1 server`, `2,048 servers`. */
export function count(amount: Int, noun: string): string {
  return `${formatInt(amount)} ${noun}${Number(amount) === 1 ? "" : "s"}`;
}

/** `a, b, c and 7 more`. */
export function abridge(items: readonly string[], most = 20): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** The candidate that `typed` is most likely a slip for, if any is close. */
export function closest(typed: string, candidates: Iterable<string>): string | undefined {
  const sorted = (word: string): string => Array.from(word).sort().join("");
  let best: string | undefined;
  let bestDistance = Math.floor(typed.length / 3) + 1;
  for (const candidate of candidates) {
    const swappedOrShortened =
      sorted(typed) === sorted(candidate) || (typed.length > 2 && candidate.startsWith(typed));
    const apart = swappedOrShortened ? 0.5 : distance(typed.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** Whether `text` fits a pattern in which `*` stands for any run of characters. Never backtracks. */
export function matchesWildcard(pattern: string, text: string): boolean {
  const [head = "", ...middle] = pattern.split("*");
  const tail = middle.pop();
  if (tail === undefined) return text === pattern;
  if (!text.startsWith(head)) return false;

  let position = head.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - tail.length >= position && text.endsWith(tail);
}
