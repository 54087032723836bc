import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { NatsopsError, reasonOf, usageError } from "./errors.js";
import { formatSize, MIB } from "./size.js";

const MAX_TEXT_FILE_BYTES = 16 * MIB;

export interface DecodeOptions {
  /** For formats such as PEM, where only ASCII counts and a comment may be in any code page. */
  asciiOnly?: boolean;
  maxBytes?: number;
}

function encodingOf(bytes: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

/** Decodes UTF-8 or UTF-16, with or without a byte order mark, and turns every line end into `\n`. */
export function decodeText(bytes: Buffer, source: string, { asciiOnly = false }: DecodeOptions = {}): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  if (encoding === "utf-8" && !asciiOnly && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf("\uFFFD")).split("\n").length;
    throw usageError(`${source}: line ${line} is neither UTF-8 nor UTF-16`, "Save the file as UTF-8.");
  }
  return text;
}

/** Reads a file that a user hands us. `what` names its role in errors, as in "credentials file". */
export function readTextFile(path: string, what: string, options?: DecodeOptions): Promise<string> {
  return readText(() => createReadStream(path), what, path, options);
}

/** Streamed, as a pipe or a device has no size to check beforehand. */
export async function readText(
  open: () => AsyncIterable<Buffer>,
  what: string,
  source: string,
  options: DecodeOptions = {},
): Promise<string> {
  const { maxBytes = MAX_TEXT_FILE_BYTES } = options;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of open()) {
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it is larger than ${formatSize(maxBytes)}`);
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new NatsopsError("usage", `cannot read ${what} ${source}: ${reasonOf(cause)}`, { cause });
  }
  return decodeText(Buffer.concat(chunks), source, options);
}

/** A text that is too long to hold, or has no end, turned into UTF-8 if it is in UTF-16. */
export async function* inUtf8(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of source) {
    decoder ??= new TextDecoder(encodingOf(chunk));
    yield decoder.encoding === "utf-8" ? chunk : Buffer.from(decoder.decode(chunk, { stream: true }));
  }
}
