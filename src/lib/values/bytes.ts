import { isUtf8 } from "node:buffer";
import { usageError } from "./errors.js";
import { formatSize } from "./size.js";

const [LINE_FEED, RETURN] = [0x0a, 0x0d];

export interface EncodedBytes {
  data: string;
  encoding: "utf-8" | "base64";
}

/** Undefined unless they are UTF-8 without other controls than tabs and line ends. */
export function asText(bytes: Buffer): string | undefined {
  const text = isUtf8(bytes) ? bytes.toString() : undefined;
  return text === undefined || /[^\P{Cc}\t\r\n]/u.test(text) ? undefined : text;
}

export function encodeBytes(bytes: Buffer): EncodedBytes {
  const text = asText(bytes);
  return text === undefined
    ? { data: bytes.toString("base64"), encoding: "base64" }
    : { data: text, encoding: "utf-8" };
}

/** Node would pass over what is not base64. */
export function decodeBase64(text: string): Buffer {
  const bytes = Buffer.from(text, "base64");
  if (bytes.toString("base64").replace(/=+$/, "") !== text.replace(/={1,2}$/, ""))
    throw usageError("it is not base64");
  return bytes;
}

/** A limit, and what it is, as in "the server's maximum payload". */
export type Limit = readonly [bytes: number, name: string];

function assertWithin(size: number, [most, name]: Limit, what: string): void {
  if (size > most) throw usageError(`${what} is over ${name} of ${formatSize(most)}`);
}

export async function readAll(source: AsyncIterable<Buffer>, limit: Limit): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    assertWithin((size += chunk.length), limit, "the body");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The lines that each piece of `source` completes, without their LF or CRLF. */
export async function* readLines(source: AsyncIterable<Buffer>, limit: Limit): AsyncGenerator<Buffer[]> {
  let [begun, size]: [Buffer[], number] = [[], 0];
  for await (const chunk of source) {
    const lines: Buffer[] = [];
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const line =
        size > 0 ? Buffer.concat([...begun, chunk.subarray(start, end)]) : chunk.subarray(start, end);
      lines.push(line.at(-1) === RETURN ? line.subarray(0, -1) : line);
      [begun, size] = [[], 0];
    }
    if (lines.length > 0) yield lines;
    begun.push(chunk.subarray(start));
    assertWithin((size += chunk.length - start), [limit[0] + 1, limit[1]], "a line");
  }
  if (size > 0) yield [Buffer.concat(begun)];
}

/** In the form of `hexdump -C`. */
export function hexDump(bytes: Buffer): string {
  return Array.from({ length: Math.ceil(bytes.length / 16) }, (_, row) => {
    const line = bytes.subarray(16 * row, 16 * row + 16);
    const digits = line
      .toString("hex")
      .replace(/../g, "$& ")
      .replace(/^.{24}/, "$& ");
    return `${(16 * row).toString(16).padStart(8, "0")}  ${digits.padEnd(49)} |${line.toString("latin1").replace(/[^ -~]/g, ".")}|\n`;
  }).join("");
}
