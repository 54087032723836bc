// The one way to stdin, so that a batch can keep its commands from swallowing its own lines.
import { fstatSync } from "node:fs";
import type { Readable } from "node:stream";
import { usageError } from "../values/errors.js";

let isWithheld = false;

export function stdinKind(): "terminal" | "pipe" | "withheld" {
  if (isWithheld) return "withheld";
  return process.stdin.isTTY ? "terminal" : "pipe";
}

export function openStdin(): Readable {
  if (isWithheld) throw usageError("a command in a batch has none, so give an argument or a file");
  // Node would give a directory as if it were empty.
  if (fstatSync(0).isDirectory()) throw usageError("it is a directory");
  return process.stdin;
}

export async function withholdingStdin<T>(work: () => Promise<T>): Promise<T> {
  isWithheld = true;
  try {
    return await work();
  } finally {
    isWithheld = false;
  }
}
