import { Writable } from "node:stream";
import { encodeBytes, type EncodedBytes } from "../../values/bytes.js";
import { parseJson } from "../../values/json.js";
import { MIB } from "../../values/size.js";

export const MOST_CAPTURED = 64 * MIB;

/** What a command has printed, under the key for its kind. */
export interface Printed {
  /** One JSON document. */
  result: unknown;
  /** JSON Lines. */
  items: unknown[];
  /** Anything else. */
  output: EncodedBytes | null;
}

/** Stands in for the stdout of one command. Past its limit it fails, as a closed pipe would. */
export class Capture extends Writable {
  hasOverflowed = false;
  private readonly chunks: Buffer[] = [];
  private size = 0;

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.hasOverflowed = (this.size += chunk.length) > MOST_CAPTURED;
    if (this.hasOverflowed) this.chunks.length = 0;
    else this.chunks.push(chunk);
    done(this.hasOverflowed ? new Error("too much output") : undefined);
  }

  /** `isJson` tells JSON from a payload that only looks like it. */
  printed(isJson: boolean): Printed {
    const nothing: Printed = { result: null, items: [], output: null };
    const bytes = Buffer.concat(this.chunks);
    if (bytes.length === 0) return nothing;
    return { ...nothing, ...((isJson && asJson(bytes.toString())) || { output: encodeBytes(bytes) }) };
  }
}

function asJson(text: string): Partial<Printed> | undefined {
  try {
    // A document is indented, and so cannot begin like this.
    return text.startsWith('{"')
      ? { items: text.trimEnd().split("\n").map(parseJson) }
      : { result: parseJson(text) };
  } catch {
    return undefined;
  }
}
