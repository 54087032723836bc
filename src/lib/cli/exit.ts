import type { Output } from "../output/output.js";
import { type ErrorKind, NatsopsError, reasonOf } from "../values/errors.js";

export const EXIT_CODES: Readonly<Record<ErrorKind, number>> = {
  failed: 1,
  usage: 2,
  connection: 3,
  "not-found": 4,
  timeout: 5,
  partial: 6,
  gate: 7,
};

/** Ends a command with a code that is not ours to choose, such as a child's, and says nothing. */
export class QuietExit extends Error {
  constructor(readonly code: number) {
    super(`exit ${code}`);
  }
}

/** The one place where an error becomes words and an exit code. */
export function reportError(error: unknown, output: Output, trace: boolean): number {
  if (error instanceof QuietExit) return error.code;
  const known = error instanceof NatsopsError ? error : undefined;
  output.error(reasonOf(error), known || trace ? known?.hint : "Run it again with --trace to see where.");
  for (let cause = error; trace && cause instanceof Error; cause = cause.cause) {
    // The frames alone: a library's message may quote a secret.
    const frames = cause.stack?.split("\n").filter((line) => line.startsWith("    at ")) ?? [];
    for (const line of [cause.name, ...frames]) output.notice(line);
  }
  return EXIT_CODES[known?.kind ?? "failed"];
}
