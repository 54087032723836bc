// The key-value store of ADR-8, as the Go client writes it.
import pLimit from "p-limit";
import { type Headers, headerOf } from "../../client/message.js";
import { formatGoDuration } from "../../values/duration.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import { checkSubject } from "../../values/subjects.js";
import { isApiError } from "../api.js";
import { store } from "../publish.js";
import { type Feed, type Reader, readerOn, snapshotOf, type Start } from "../reading/feed.js";
import { readInOrder } from "../reading/ordered.js";
import type { StreamInfo } from "../types.js";
import type { Bucket, Stored } from "./bucket.js";

const WRONG_REVISION = [10071, 10164];
/** Compacting spares a newer marker, so that watchers who are behind still hear of the deletion. */
const MARKER_LIFE = 30 * 60_000;
const OPERATIONS: Record<string, Entry["operation"]> = {
  DEL: "DELETE",
  Remove: "DELETE",
  PURGE: "PURGE",
  Purge: "PURGE",
  MaxAge: "PURGE",
};

export interface Entry {
  bucket: string;
  key: string;
  revision: Int;
  created: Date;
  operation: "PUT" | "DELETE" | "PURGE";
  value: Buffer;
}

export function checkKey(key: string): string {
  if (!/^[-/=\w]+(\.[-/=\w]+)*$/.test(key))
    throw usageError(
      `"${key}" is not a key`,
      "Use letters, digits and - / _ =, with single dots between words.",
    );
  return key;
}

function ttlFields(ttl: bigint | undefined): Headers["fields"] {
  return ttl ? [["Nats-TTL", formatGoDuration(ttl)]] : [];
}

export class KeyValue {
  private readonly readPrefix: string;
  private readonly writePrefix: string;

  /** A mirror has its origin's subjects, and what is put in it goes to the origin. */
  private constructor(
    readonly bucket: Bucket,
    private readonly config: StreamInfo["config"],
  ) {
    const { mirror } = config;
    const origin = `$KV.${mirror?.name.replace(/^KV_/, "") ?? bucket.name}.`;
    const api = mirror?.external?.api ?? bucket.api.prefix;
    this.readPrefix = mirror?.subject_transforms ? `$KV.${bucket.name}.` : origin;
    this.writePrefix = api === "$JS.API" ? origin : `${api}.${origin}`;
  }

  static async open(bucket: Bucket): Promise<KeyValue> {
    return new KeyValue(bucket, (await bucket.info()).config);
  }

  /** Fails unless it has a value. */
  async get(key: string, revision?: Int): Promise<Entry> {
    const entry = await this.find(key, revision);
    if (entry?.operation === "PUT") return entry;
    const lack = entry ? "was deleted" : revision ? `has no revision ${revision}` : "not found";
    throw new NatsopsError("not-found", `key ${this.titleOf(key)} ${lack}`);
  }

  /** The latest entry unless `revision` is given. It may be the mark of a deletion. */
  async find(key: string, revision?: Int): Promise<Entry | undefined> {
    const subject = this.readPrefix + checkKey(key);
    const stored = await this.bucket.lookUp(revision ? { seq: revision } : { last_by_subj: subject });
    return stored?.subject === subject ? this.entryOf(stored) : undefined;
  }

  /** Each of the writes returns the new revision. */
  put(key: string, value: Buffer): Promise<Int> {
    return this.write(key, value, []);
  }

  async create(key: string, value: Buffer, ttl?: bigint): Promise<Int> {
    const tryAfter = (revision: Int): Promise<Int | undefined> =>
      this.writeAfter(revision, key, value, ttlFields(ttl));
    const created =
      (await tryAfter(0)) ??
      (await this.find(key).then((last) =>
        last?.operation === "PUT" ? undefined : tryAfter(last?.revision ?? 0),
      ));
    if (created === undefined) throw new NatsopsError("failed", `key ${this.titleOf(key)} exists`);
    return created;
  }

  async update(key: string, value: Buffer, revision: Int): Promise<Int> {
    const updated = await this.writeAfter(revision, key, value, []);
    if (updated !== undefined) return updated;
    const actual = (await this.find(key))?.revision ?? 0;
    throw new NatsopsError("failed", `key ${this.titleOf(key)} is at revision ${actual}, not ${revision}`);
  }

  delete(key: string): Promise<Int> {
    return this.write(key, Buffer.alloc(0), [["KV-Operation", "DEL"]]);
  }

  purge(key: string, markerTtl?: bigint): Promise<Int> {
    return this.write(key, Buffer.alloc(0), [
      ["KV-Operation", "PURGE"],
      ["Nats-Rollup", "sub"],
      ...ttlFields(markerTtl),
    ]);
  }

  async history(key: string): Promise<Entry[]> {
    const entries: Entry[] = [];
    for await (const batch of this.snapshot(checkKey(key), "all", false)) entries.push(...batch);
    if (entries.length === 0) throw new NatsopsError("not-found", `key ${this.titleOf(key)} not found`);
    return entries;
  }

  /** Each key that has a value, once, in one pass. */
  async *entries(pattern: string, withValues: boolean): AsyncGenerator<Entry[]> {
    const seen = new Set<string>();
    for await (const batch of this.snapshot(pattern, this.latest, !withValues))
      yield batch.filter(({ key, operation }) => operation === "PUT" && seen.size < seen.add(key).size);
  }

  /** Removes what is left of deleted keys, and returns how many those are. */
  async compact(): Promise<number> {
    const markers = new Map<string, Entry>();
    for await (const batch of this.snapshot(">", this.latest, true))
      for (const entry of batch)
        if (entry.operation === "PUT") markers.delete(entry.key);
        else markers.set(entry.key, entry);
    // By sequence, so that a value that is put meanwhile stays.
    await pLimit(8).map(markers.values(), ({ key, revision, created }) => {
      const seq = BigInt(revision) + (Date.now() - created.getTime() > MARKER_LIFE ? 1n : 0n);
      return seq > 1n ? this.bucket.stream.purge({ filter: this.readPrefix + key, seq }) : 0;
    });
    return markers.size;
  }

  read(reader: Reader, pattern: string, start: Start, headersOnly = false): Promise<Feed> {
    const filters = [this.readPrefix + checkSubject(pattern)];
    return readInOrder(reader, { stream: this.bucket.stream.name, filters, start, headersOnly });
  }

  entryOf(stored: Stored): Entry {
    const mark = headerOf(stored, "KV-Operation") ?? headerOf(stored, "Nats-Marker-Reason") ?? "";
    return {
      bucket: this.bucket.name,
      key: stored.subject.slice(this.readPrefix.length),
      revision: stored.streamSeq,
      created: stored.time,
      operation: Object.hasOwn(OPERATIONS, mark) ? (OPERATIONS[mark] ?? "PUT") : "PUT",
      value: stored.data,
    };
  }

  titleOf(key: string): string {
    return `${this.bucket.name} > ${key}`;
  }

  /** Finding the last of each subject takes the server time, and without a history each is the last. */
  private get latest(): "all" | "last_per_subject" {
    return this.config.max_msgs_per_subject === 1 ? "all" : "last_per_subject";
  }

  private async *snapshot(
    pattern: string,
    at: KeyValue["latest"],
    headersOnly: boolean,
  ): AsyncGenerator<Entry[]> {
    const feed = await this.read(readerOn(this.bucket.api.connection), pattern, { at }, headersOnly);
    for await (const batch of snapshotOf(feed)) yield batch.map((stored) => this.entryOf(stored));
  }

  private async write(key: string, data: Buffer, fields: Headers["fields"]): Promise<Int> {
    // An older server would keep it for ever.
    if (headerOf({ fields }, "Nats-TTL")) await this.bucket.api.require("2.11", "--ttl");
    const message = { subject: this.writePrefix + checkKey(key), data, fields };
    return (await store(this.bucket.api.connection, message, `write ${this.titleOf(key)}`)).seq;
  }

  /** Undefined if the key is at another revision. */
  private writeAfter(
    revision: Int,
    key: string,
    value: Buffer,
    fields: Headers["fields"],
  ): Promise<Int | undefined> {
    return this.write(key, value, [
      ["Nats-Expected-Last-Subject-Sequence", String(revision)],
      ...fields,
    ]).catch((error: unknown) => {
      if (isApiError(error, ...WRONG_REVISION)) return undefined;
      throw error;
    });
  }
}
