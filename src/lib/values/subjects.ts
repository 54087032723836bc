import { usageError } from "./errors.js";

/** Returns `subject` if a server would take it. A stray space would end the subject in the protocol. */
export function checkSubject(subject: string): string {
  const tokens = subject.split(".");
  if (/[\s\0]/.test(subject) || tokens.includes("") || tokens.slice(0, -1).includes(">"))
    throw usageError(
      `"${subject}" is not a subject`,
      "Join words without spaces by dots; > can only come last.",
    );
  return subject;
}

function compare(a: string, b: string, fits: (a: string, b: string) => boolean): boolean {
  const [left, right] = [a.split("."), b.split(".")];
  for (const [index, token] of left.entries()) {
    const other = right[index];
    if (other === undefined || !fits(token, other)) return false;
    if (token === ">" || other === ">") return true;
  }
  return left.length === right.length;
}

function isWildcard(token: string): boolean {
  return token === "*" || token === ">";
}

/** Whether some subject matches both. */
export function subjectsOverlap(a: string, b: string): boolean {
  return compare(a, b, (one, other) => one === other || isWildcard(one) || isWildcard(other));
}

/** Whether `pattern` matches every subject that `subject` does. */
export function isWithin(subject: string, pattern: string): boolean {
  return compare(
    subject,
    pattern,
    (one, other) => one === other || other === ">" || (other === "*" && one !== ">"),
  );
}

/** A subject to publish to. A server would deliver a wildcard as it is, which nobody means. */
export function checkLiteralSubject(subject: string): string {
  if (checkSubject(subject).split(".").some(isWildcard))
    throw usageError(`"${subject}" has a wildcard, which is only for subscribing`);
  return subject;
}

/** Undefined for none. */
export function checkQueue(queue: string | undefined): string | undefined {
  if (/[\s\0]/.test(queue ?? "")) throw usageError(`"${String(queue)}" is not a queue group: it has a space`);
  return queue || undefined;
}
