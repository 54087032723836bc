import { escapeText } from "../escape.js";
import type { Output } from "../output.js";

const NEWLINE = Buffer.from("\n");

export function withLineEnd(data: Buffer): Buffer {
  return data.at(-1) === NEWLINE[0] ? data : Buffer.concat([data, NEWLINE]);
}

/** Byte for byte, except on a terminal. */
export function bodyForReading(output: Output, data: Buffer): Buffer {
  return output.isTerminal ? Buffer.from(escapeText(data.toString())) : data;
}
