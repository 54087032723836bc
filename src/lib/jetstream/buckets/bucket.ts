import { RequestError } from "../../client/requests.js";
import { headerOf, parseHeaders } from "../../client/message.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { closest } from "../../values/words.js";
import type { JetStream } from "../api.js";
import { ifPresent } from "../asset.js";
import { Draft } from "../config/draft.js";
import { plan } from "../config/plan.js";
import type { Schema } from "../config/setting.js";
import type { Delivery } from "../delivery.js";
import { listStreams, streamNames } from "../lists.js";
import { getMessage } from "../messages.js";
import { fromDirect } from "../reading/direct.js";
import { Stream } from "../stream.js";
import type { Listing, StreamInfo } from "../types.js";

export interface BucketKind {
  /** What the names of their streams start with. */
  prefix: "KV_" | "OBJ_";
  /** A stream's, with the flags that such a bucket has. */
  schema: Schema;
  /** The configuration that the Go client gives a new one. */
  baseOf: (bucket: string) => JsonObject;
}

export type Stored = Pick<Delivery, "subject" | "fields" | "data" | "streamSeq" | "time">;

export function isBucketName(name: string): boolean {
  return /^[\w-]{1,250}$/.test(name);
}

export function checkBucket(name: string): string {
  if (!isBucketName(name))
    throw usageError(`"${name}" is not a bucket name`, "Use letters, digits, _ and -.");
  return name;
}

export async function bucketNames(api: JetStream, { prefix }: BucketKind): Promise<string[]> {
  return (await streamNames(api)).flatMap((name) =>
    name.startsWith(prefix) ? name.slice(prefix.length) : [],
  );
}

export async function listBuckets(api: JetStream, { prefix }: BucketKind): Promise<Listing<StreamInfo>> {
  const { items, unavailable } = await listStreams(api);
  return {
    items: items.filter(({ config }) => config.name.startsWith(prefix)),
    unavailable: new Map([...unavailable].filter(([name]) => name.startsWith(prefix))),
  };
}

/** The stream of a key-value or object store, by the bucket's name. It need not exist. */
export class Bucket {
  readonly stream: Stream;

  constructor(
    readonly api: JetStream,
    readonly kind: BucketKind,
    readonly name: string,
  ) {
    this.stream = new Stream(api, kind.prefix + checkBucket(name));
  }

  async info(): Promise<StreamInfo> {
    const info = await ifPresent(this.stream.info());
    if (info) return info;
    const likely = closest(this.name, await bucketNames(this.api, this.kind).catch(() => []));
    throw new NatsopsError("not-found", `bucket "${this.name}" not found`, {
      hint: likely && `Did you mean ${likely}?`,
    });
  }

  /** `given` has the values of the schema's flags. It is no error if the bucket exists with just these settings. */
  create(given: JsonObject): Promise<StreamInfo> {
    return this.configure(given, undefined);
  }

  /** All else stays as it is, also what only a newer server knows. */
  async edit(given: JsonObject): Promise<StreamInfo> {
    return this.configure(given, (await this.info()).config);
  }

  /** From the stream's leader, who has the latest; or from any replica, if that is all that this user may ask. */
  async lookUp(query: { seq: Int } | { last_by_subj: string }): Promise<Stored | undefined> {
    try {
      const message = await getMessage(this.stream, query);
      if (!message) return undefined;
      const { subject, seq: streamSeq, hdrs = "", data = "", time } = message;
      return {
        subject,
        streamSeq,
        ...parseHeaders(Buffer.from(hdrs, "base64")),
        data: Buffer.from(data, "base64"),
        time: new Date(time),
      };
    } catch (error) {
      if (!(error instanceof RequestError && error.failure === "denied")) throw error;
    }
    const subject = `${this.api.prefix}.DIRECT.GET.${this.stream.name}`;
    const { connection } = this.api;
    const reply = await ("seq" in query
      ? connection.request(subject, stringifyJson(query))
      : connection.request(`${subject}.${query.last_by_subj}`));
    return headerOf(reply, "Nats-Sequence") ? fromDirect(reply) : undefined;
  }

  private async configure(given: JsonObject, current: JsonObject | undefined): Promise<StreamInfo> {
    const draft = new Draft(
      this.kind.schema,
      current ?? { name: this.stream.name, ...this.kind.baseOf(this.name) },
    );
    draft.applyFlags(given);
    const { check, apply } = await plan(this.stream, draft, current);
    await check();
    return apply();
  }
}
