// Unlike zsh and fish, bash inserts whatever it is given, so matching and quoting are ours to do.
import type { Word } from "./words.js";

/**
 * Bash replaces only the end of the word: what follows an open quote, a `=` or a `:`. `kept` is the part before
 * that, and `current` the whole.
 */
export function bashReplacements(words: string[], current: Word, kept: Word): string[] {
  const replacements = words
    .filter((word) => word.startsWith(current.text))
    .map((word) => quote(word.slice(kept.text.length), kept.openQuote));

  // Bash inserts what all of them start with, which must not be half an escape. Empty quotes set one apart.
  const [first = "", ...others] = replacements;
  let shared = 0;
  while (shared < first.length && others.every((other) => other[shared] === first[shared])) shared++;
  if (!/(?<!\\)(\\\\)*\\$/.test(first.slice(0, shared))) return replacements;
  const nothing = (kept.openQuote || "'").repeat(2);
  return [first.slice(0, shared - 1) + nothing + first.slice(shared - 1), ...others];
}

/** Both quotes are written out: bash doubles neither, and would take a quote in the name for one of them. */
function quote(text: string, openQuote: string): string {
  if (openQuote === "'") return `'${text.replaceAll("'", String.raw`'\''`)}'`;
  // Within double quotes, nothing keeps `!` from the history.
  if (openQuote === '"') return `"${text.replace(/["$`\\]/g, "\\$&").replaceAll("!", String.raw`"\!"`)}"`;
  return text.replace(/[^\w.,/+%\u0080-\uFFFF-]/g, "\\$&");
}
