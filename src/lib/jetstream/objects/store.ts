// The object store of ADR-20, as the Go client writes it.
import { createHash, randomBytes } from "node:crypto";
import { usageError } from "../../values/errors.js";
import { type Int, toInt } from "../../values/integer.js";
import { isObject, type JsonObject, parseJson, stringifyJson } from "../../values/json.js";
import { ApiError, type JetStream } from "../api.js";
import { ifPresent } from "../asset.js";
import { getMessage } from "../messages.js";
import { Stream } from "../stream.js";

const CHUNK_SIZE = 128 * 1024;
/** Chunks that may await their acknowledgement. */
const WINDOW = 16;
const DUPLICATE_WINDOW = 120_000_000_000n;

export interface ObjectInfo {
  name: string;
  bucket: string;
  nuid: string;
  size: Int;
  mtime: string;
  chunks: number;
  digest: string;
  options: { max_chunk_size: number };
}

/** With the padding that Node leaves out. */
function base64url(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
}

async function* inChunks(source: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const piece of source) {
    for (rest = Buffer.concat([rest, piece]); rest.length >= size; rest = rest.subarray(size))
      yield rest.subarray(0, size);
  }
  if (rest.length > 0) yield rest;
}

/** A bucket, by name. It need not exist. */
export class ObjectStore {
  readonly stream: Stream;

  constructor(
    private readonly api: JetStream,
    readonly bucket: string,
  ) {
    if (!/^[\w-]+$/.test(bucket))
      throw usageError(`"${bucket}" is not a bucket name`, "Use letters, digits, _ and -.");
    this.stream = new Stream(api, `OBJ_${bucket}`);
  }

  /** `ttl` is in nanoseconds, with 0 for none. */
  async create(ttl: bigint, description?: string): Promise<void> {
    await this.stream.create({
      name: this.stream.name,
      description,
      subjects: [this.chunkSubject(">"), `$O.${this.bucket}.M.>`],
      discard: "new",
      allow_rollup_hdrs: true,
      allow_direct: true,
      ...expiry(ttl),
    });
  }

  async setTtl(ttl: bigint): Promise<void> {
    const { config } = await this.stream.info();
    if (config.max_age !== toInt(ttl)) await this.stream.update({ ...config, ...expiry(ttl) });
  }

  async exists(): Promise<boolean> {
    return (await ifPresent(this.stream.info())) !== undefined;
  }

  /** An object of that name stays whole until the new one is. A put that fails takes its chunks with it. */
  async put(name: string, content: AsyncIterable<Buffer>): Promise<ObjectInfo> {
    const metaSubject = `$O.${this.bucket}.M.${base64url(Buffer.from(name))}`;
    const earlier = await getMessage(this.stream, { last_by_subj: metaSubject });
    const nuid = randomBytes(11).toString("hex");
    const chunkSize = Math.min(CHUNK_SIZE, this.api.connection.details.greeting.max_payload ?? CHUNK_SIZE);
    let info: ObjectInfo;
    try {
      const stored = await this.storeChunks(this.chunkSubject(nuid), inChunks(content, chunkSize));
      info = {
        name,
        bucket: this.bucket,
        nuid,
        mtime: new Date().toISOString(),
        ...stored,
        options: { max_chunk_size: chunkSize },
      };
    } catch (error) {
      await this.purge(nuid).catch(() => undefined);
      throw error;
    }
    await this.store(metaSubject, stringifyJson(info), { "Nats-Rollup": "sub" }).catch(
      async (error: unknown) => {
        // Without an answer it may have been stored, and would need its chunks.
        if (error instanceof ApiError) await this.purge(nuid);
        throw error;
      },
    );
    const replaced = earlier?.data && parseJson(Buffer.from(earlier.data, "base64").toString());
    if (isObject(replaced) && typeof replaced.nuid === "string" && /^\w+$/.test(replaced.nuid))
      await this.purge(replaced.nuid);
    return info;
  }

  private chunkSubject(nuid: string): string {
    return `$O.${this.bucket}.C.${nuid}`;
  }

  private purge(nuid: string): Promise<Int> {
    return this.stream.purge({ filter: this.chunkSubject(nuid) });
  }

  private async storeChunks(
    subject: string,
    content: AsyncIterable<Buffer>,
  ): Promise<Pick<ObjectInfo, "size" | "chunks" | "digest">> {
    const hash = createHash("sha256");
    const unconfirmed: Promise<void>[] = [];
    let [size, chunks] = [0, 0];
    try {
      for await (const chunk of content) {
        hash.update(chunk);
        [size, chunks] = [size + chunk.length, chunks + 1];
        const stored = this.store(subject, chunk);
        // It is awaited in its turn.
        stored.catch(() => undefined);
        if (unconfirmed.push(stored) >= WINDOW) await unconfirmed.shift();
      }
      await Promise.all(unconfirmed);
    } finally {
      await Promise.allSettled(unconfirmed);
    }
    return { size, chunks, digest: `SHA-256=${base64url(hash.digest())}` };
  }

  private async store(
    subject: string,
    payload: Buffer | string,
    headers?: Record<string, string>,
  ): Promise<void> {
    const { data } = await this.api.connection.request(subject, payload, { headers });
    const { error } = parseJson(data.toString()) as { error?: JsonObject };
    if (error)
      throw new ApiError(
        Number(error.err_code),
        Number(error.code),
        `cannot write to bucket ${this.bucket}: ${String(error.description)}`,
      );
  }
}

/** The server refuses a duplicate window that is longer than the messages live. */
function expiry(ttl: bigint): JsonObject {
  return { max_age: ttl, duplicate_window: ttl > 0n && ttl < DUPLICATE_WINDOW ? ttl : DUPLICATE_WINDOW };
}
