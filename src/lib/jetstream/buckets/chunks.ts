import { createHash } from "node:crypto";
import type { Connection } from "../../client/connection.js";
import { MIB } from "../../values/size.js";
import { store } from "../publish.js";

/** What may await its acknowledgement. */
const [WINDOW_BYTES, WINDOW_CHUNKS] = [4 * MIB, 256];

/** With the padding that Node leaves out. */
export function base64url(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
}

async function* inChunks(source: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let [pieces, length]: [Buffer[], number] = [[], 0];
  for await (const piece of source) {
    pieces.push(piece);
    length += piece.length;
    if (length < size) continue;
    let rest = pieces.length > 1 ? Buffer.concat(pieces) : piece;
    for (; rest.length >= size; rest = rest.subarray(size)) yield rest.subarray(0, size);
    [pieces, length] = [rest.length > 0 ? [rest] : [], rest.length];
  }
  if (length > 0) yield Buffer.concat(pieces);
}

/** Nothing is in flight any more when this fails, so a purge then gets all. */
export async function storeChunks(
  connection: Connection,
  subject: string,
  content: AsyncIterable<Buffer>,
  chunkSize: number,
  doing: string,
): Promise<{ size: number; chunks: number; digest: string }> {
  const hash = createHash("sha256");
  const window = Math.min(Math.ceil(WINDOW_BYTES / chunkSize), WINDOW_CHUNKS);
  const unconfirmed: Promise<unknown>[] = [];
  let [size, chunks] = [0, 0];
  try {
    for await (const data of inChunks(content, chunkSize)) {
      hash.update(data);
      [size, chunks] = [size + data.length, chunks + 1];
      const stored = store(connection, { subject, data, fields: [] }, doing, { isOneOfMany: true });
      // It is awaited in its turn.
      stored.catch(() => undefined);
      if (unconfirmed.push(stored) >= window) await unconfirmed.shift();
    }
    await Promise.all(unconfirmed);
  } finally {
    await Promise.allSettled(unconfirmed);
  }
  return { size, chunks, digest: `SHA-256=${base64url(hash.digest())}` };
}
