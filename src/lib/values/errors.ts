/** What kind of thing went wrong. The command line turns each kind into an exit code. */
export type ErrorKind = "failed" | "usage" | "connection" | "not-found" | "timeout" | "partial" | "gate";

export interface ErrorDetails {
  /** The way out, where there is one. */
  hint?: string;
  cause?: unknown;
}

/** A failure that users can meet: one line that says what failed and why. */
export class NatsopsError extends Error {
  readonly kind: ErrorKind;
  readonly hint: string | undefined;

  constructor(kind: ErrorKind, message: string, { hint, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    this.kind = kind;
    this.hint = hint;
  }
}

/** Wrong usage, or a bad input file. */
export function usageError(message: string, hint?: string): NatsopsError {
  return new NatsopsError("usage", message, { hint });
}

/** Runs `work`, and puts `subject` in front of what it has to complain of. */
export function about<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof NatsopsError)) throw error;
    throw new NatsopsError(error.kind, `${subject}: ${error.message}`, { hint: error.hint, cause: error });
  }
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

const SYSTEM_REASONS: Record<string, string> = {
  EACCES: "permission denied",
  EAI_AGAIN: "the name server did not answer",
  ECONNREFUSED: "connection refused",
  ECONNRESET: "connection reset",
  EDQUOT: "disk quota exceeded",
  EFBIG: "file too large",
  EHOSTUNREACH: "host unreachable",
  EISDIR: "it is a directory",
  ENAMETOOLONG: "the name is too long",
  ENETUNREACH: "network unreachable",
  ENOENT: "no such file or directory",
  ENOSPC: "no space left on device",
  ENOTDIR: "a part of the path is not a directory",
  ENOTFOUND: "no such host",
  EROFS: "read-only file system",
};

/** Why something failed, without Node's error codes and system call names. */
export function reasonOf(error: unknown): string {
  return SYSTEM_REASONS[codeOf(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}
