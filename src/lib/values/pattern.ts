import { usageError } from "./errors.js";

/** A user's regular expression. Go's leading `(?i)` works too. */
export function parsePattern(text: string, flags = ""): RegExp {
  try {
    return text.startsWith("(?i)") ? new RegExp(text.slice(4), "i") : new RegExp(text, flags);
  } catch {
    throw usageError(`"${text}" is not a regular expression`);
  }
}
