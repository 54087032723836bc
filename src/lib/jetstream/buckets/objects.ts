// The object store of ADR-20, as the Go client writes it.
import { createHash, randomBytes } from "node:crypto";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import { isObject, parseJson, stringifyJson } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { formatTime } from "../../values/time.js";
import { ApiError } from "../api.js";
import { byName } from "../lists.js";
import { store } from "../publish.js";
import { type Feed, type Reader, readerOn, snapshotOf, type Start } from "../reading/feed.js";
import { readInOrder } from "../reading/ordered.js";
import { Bucket, type Stored } from "./bucket.js";
import { base64url, storeChunks } from "./chunks.js";

const USUAL_CHUNK = 128 * 1024;

export interface ObjectInfo {
  name: string;
  description?: string;
  headers?: Record<string, string[]>;
  metadata?: Record<string, string>;
  options?: { max_chunk_size?: number; link?: { bucket: string; name?: string } };
  bucket: string;
  nuid: string;
  size: Int;
  mtime: string;
  chunks: number;
  digest?: string;
  deleted?: boolean;
}

export interface PutOptions extends Pick<ObjectInfo, "description" | "headers"> {
  chunkSize?: number;
}

/** Undefined for what is not an object's description. Its nuid goes into subjects, where a wildcard would purge all. */
export function objectOf({ data, time }: Stored): ObjectInfo | undefined {
  try {
    const info = parseJson(data.toString());
    const isSound =
      isObject(info) &&
      typeof info.name === "string" &&
      typeof info.nuid === "string" &&
      /^[\w-]+$/.test(info.nuid);
    return isSound ? ({ size: 0, chunks: 0, ...info, mtime: formatTime(time) } as ObjectInfo) : undefined;
  } catch {
    return undefined;
  }
}

export class ObjectStore {
  constructor(readonly bucket: Bucket) {}

  /** Fails unless it is there. */
  async info(name: string): Promise<ObjectInfo> {
    const info = await this.find(name);
    if (info && !info.deleted) return info;
    throw new NatsopsError("not-found", `object ${this.titleOf(name)} ${info ? "was deleted" : "not found"}`);
  }

  /** It may be the mark of a deletion. */
  async find(name: string): Promise<ObjectInfo | undefined> {
    const stored = await this.bucket.lookUp({ last_by_subj: this.metaSubject(name) });
    return stored && objectOf(stored);
  }

  async list(): Promise<ObjectInfo[]> {
    const found = new Map<string, ObjectInfo | undefined>();
    for await (const batch of snapshotOf(await this.watch(readerOn(this.bucket.api.connection))))
      for (const stored of batch) found.set(stored.subject, objectOf(stored));
    return [...found.values()]
      .flatMap((info) => (info && !info.deleted ? info : []))
      .sort((a, b) => byName(a.name, b.name));
  }

  /** The descriptions of all objects, and then each change. */
  watch(reader: Reader): Promise<Feed> {
    return this.read(reader, `$O.${this.bucket.name}.M.>`, { at: "last_per_subject" });
  }

  /** An object of that name stays whole until the new one is. A put that fails takes its chunks with it. */
  async put(name: string, content: AsyncIterable<Buffer>, options: PutOptions = {}): Promise<ObjectInfo> {
    const { connection } = this.bucket.api;
    const { chunkSize = Math.min(USUAL_CHUNK, connection.maxPayload), ...about } = options;
    const nuid = randomBytes(11).toString("hex");
    let earlier: ObjectInfo | undefined;
    let info: ObjectInfo | undefined;
    try {
      const stored = await storeChunks(
        connection,
        this.chunkSubject(nuid),
        content,
        chunkSize,
        `put ${this.titleOf(name)}`,
      );
      earlier = await this.find(name);
      info = {
        name,
        ...about,
        options: { max_chunk_size: chunkSize },
        bucket: this.bucket.name,
        nuid,
        mtime: formatTime(new Date()),
        ...stored,
      };
      await this.describe(info, "put");
    } catch (error) {
      // A description that got no answer may have been stored, and would need its chunks.
      if (!info || error instanceof ApiError || (error instanceof NatsopsError && error.kind === "usage"))
        await this.purge(nuid).catch((cause: unknown) => {
          const hint = `Its chunks may be left. Remove them with: nats stream purge ${this.bucket.stream.name} --subject '${this.chunkSubject(nuid)}'`;
          throw new NatsopsError(error instanceof NatsopsError ? error.kind : "failed", reasonOf(error), {
            hint,
            cause,
          });
        });
      throw error;
    }
    if (earlier && !earlier.deleted) await this.purge(earlier.nuid);
    return info;
  }

  /** The object, or the one that it is a link to. */
  async resolve(name: string): Promise<[ObjectStore, ObjectInfo]> {
    const info = await this.info(name);
    const { link } = info.options ?? {};
    if (!link) return [this, info];
    if (!link.name)
      throw usageError(`object ${this.titleOf(name)} is a link to the whole bucket ${link.bucket}`);
    const other = new ObjectStore(new Bucket(this.bucket.api, this.bucket.kind, link.bucket));
    return [other, await other.info(link.name)];
  }

  /** Its chunks. After the last, it fails unless they are what was put. */
  async *content(info: ObjectInfo, signal: AbortSignal): AsyncGenerator<Buffer[]> {
    const hash = createHash("sha256");
    let size = 0;
    const feed = await this.read(readerOn(this.bucket.api.connection, signal), this.chunkSubject(info.nuid), {
      at: "all",
    });
    for await (const batch of snapshotOf(feed, signal)) {
      for (const { data } of batch) {
        hash.update(data);
        size += data.length;
      }
      yield batch.map(({ data }) => data);
    }
    const damage =
      size !== Number(info.size)
        ? `it has ${formatSize(size)} of ${formatSize(Number(info.size))}`
        : info.digest?.replace(/=+$/, "") !== `SHA-256=${hash.digest("base64url")}` &&
          "its digest does not match";
    if (damage)
      throw new NatsopsError(
        "failed",
        `object ${this.titleOf(info.name)} is damaged, or was replaced meanwhile: ${damage}`,
      );
  }

  async delete(info: ObjectInfo): Promise<void> {
    await this.describe({ ...info, deleted: true, size: 0, chunks: 0, digest: undefined }, "delete");
    await this.purge(info.nuid);
  }

  titleOf(name: string): string {
    return `${this.bucket.name} > ${name}`;
  }

  private read(reader: Reader, filter: string, start: Start): Promise<Feed> {
    return readInOrder(reader, { stream: this.bucket.stream.name, filters: [filter], start });
  }

  private metaSubject(name: string): string {
    if (!name) throw usageError("an object needs a name");
    return `$O.${this.bucket.name}.M.${base64url(Buffer.from(name))}`;
  }

  private chunkSubject(nuid: string): string {
    return `$O.${this.bucket.name}.C.${nuid}`;
  }

  /** Unlike other purges, it does no harm to repeat, and so waits out an election. */
  private async purge(nuid: string): Promise<void> {
    await this.bucket.stream.call(
      "PURGE",
      { filter: this.chunkSubject(nuid) },
      { doing: "remove chunks from" },
    );
  }

  private async describe(info: ObjectInfo, verb: string): Promise<void> {
    const data = Buffer.from(stringifyJson(info));
    await store(
      this.bucket.api.connection,
      { subject: this.metaSubject(info.name), data, fields: [["Nats-Rollup", "sub"]] },
      `${verb} ${this.titleOf(info.name)}`,
    );
  }
}
