// Distributed counters (ADR-49).
import { headerOf, parseHeaders } from "../client/message.js";
import { NatsopsError, usageError } from "../values/errors.js";
import { type JsonObject, parseJson } from "../values/json.js";
import type { JetStream } from "./api.js";
import { byName, streamFor } from "./lists.js";
import { getMessage } from "./messages.js";
import { store } from "./publish.js";
import { Stream } from "./stream.js";

export interface Counter {
  subject: string;
  value: bigint;
  /** The last one. */
  increment: bigint;
  /** What each subject of each other stream has added. */
  sources: JsonObject;
}

export function parseAmount(text: string): bigint {
  if (!/^[-+]?\d+$/.test(text)) throw usageError(`"${text}" is not a whole number`);
  return BigInt(text);
}

export class Counters {
  private constructor(private readonly stream: Stream) {}

  /** Any other stream would store an increment as an empty message. */
  static async of(api: JetStream, subject: string, name?: string): Promise<Counters> {
    const stream = new Stream(api, name ?? (await streamFor(api, subject)));
    if (!(await stream.info()).config.allow_msg_counter)
      throw usageError(
        `${stream.title} does not hold counters`,
        "Make one that does with: nats stream add --allow-counter",
      );
    return new Counters(stream);
  }

  async get(subject: string): Promise<Counter> {
    const message = await getMessage(this.stream, { last_by_subj: subject });
    if (!message) throw new NatsopsError("not-found", `${this.stream.title} has no counter ${subject}`);
    const headers = parseHeaders(Buffer.from(message.hdrs ?? "", "base64"));
    const { val } = parseJson(Buffer.from(message.data ?? "", "base64").toString() || "{}") as {
      val?: string;
    };
    return {
      subject,
      value: BigInt(val ?? 0),
      increment: BigInt(headerOf(headers, "Nats-Incr") ?? 0),
      sources: parseJson(headerOf(headers, "Nats-Counter-Sources") ?? "{}") as JsonObject,
    };
  }

  /** Returns the new value. */
  async add(subject: string, amount: bigint): Promise<bigint> {
    const message = {
      subject,
      data: Buffer.alloc(0),
      fields: [["Nats-Incr", `${amount < 0n ? "" : "+"}${amount}`]] as [string, string][],
    };
    return BigInt((await store(this.stream.api.connection, message, `change counter ${subject}`)).val ?? 0);
  }

  async subjects(filter: string): Promise<string[]> {
    return [...(await this.stream.subjects(filter)).keys()].sort(byName);
  }
}
