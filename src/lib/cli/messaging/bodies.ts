// Where a body comes from: an argument, a file or stdin.
import { createReadStream } from "node:fs";
import { addAbortSignal, type Readable } from "node:stream";
import type { Output } from "../../output/output.js";
import type { Limit } from "../../values/bytes.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { MIB } from "../../values/size.js";
import { textFlag } from "../flags.js";
import { openStdin, stdinKind } from "../stdin.js";

export const fileFlag = textFlag("Take the body from this file, byte for byte; - for stdin", "FILE");

/** The bytes of a file, or of stdin for `-`. When `signal` aborts, it fails with its reason. */
export async function* bytesOf(
  path: string,
  signal: AbortSignal = new AbortController().signal,
): AsyncGenerator<Buffer> {
  try {
    const stream: Readable = path === "-" ? openStdin() : createReadStream(path, { highWaterMark: MIB });
    yield* addAbortSignal(signal, stream) as AsyncIterable<Buffer>;
  } catch (cause) {
    signal.throwIfAborted();
    throw new NatsopsError("usage", `cannot read ${path === "-" ? "stdin" : path}: ${reasonOf(cause)}`, {
      cause,
    });
  }
}

/** The file that holds the body, with `-` for stdin. Undefined if the argument does. */
export function bodyFile(
  argument: string | undefined,
  flags: { file?: string; "force-stdin"?: boolean },
): string | undefined {
  const { file, "force-stdin": isForced = false } = flags;
  if ([argument !== undefined, file !== undefined, isForced].filter(Boolean).length > 1)
    throw usageError("give the body once: as an argument, with --file, or on stdin");
  return argument === undefined ? (file ?? "-") : undefined;
}

/** Whether a message that is given no body stays empty, as nothing is piped in and nobody would be typing. */
export function staysEmpty(flags: { file?: string; "force-stdin"?: boolean }): boolean {
  if (flags.file !== undefined || flags["force-stdin"]) return false;
  return stdinKind() === "withheld" || (stdinKind() === "terminal" && !process.stdout.isTTY);
}

export function payloadLimit(maxPayload: number): Limit {
  return [maxPayload, "the server's maximum payload"];
}

/** Else a command that waits for typing would seem to hang. */
export function announceTyping(output: Output, file: string | undefined): void {
  if (file === "-" && stdinKind() === "terminal") output.notice("Reading from the terminal, until Ctrl-D");
}
