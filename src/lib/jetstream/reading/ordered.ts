import { randomBytes } from "node:crypto";
import type { Connection } from "../../client/connection.js";
import type { Reach } from "../../client/lifeline.js";
import { type Int, toInt } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { pause } from "../../values/pause.js";
import { JetStream } from "../api.js";
import { Consumer } from "../consumer.js";
import type { Delivery } from "../delivery.js";
import { Stream } from "../stream.js";
import type { ConsumerInfo } from "../types.js";
import { consumerSettings, type Feed, type Reader, type Selection, type Start } from "./feed.js";
import { pullBatches } from "./pulls.js";

/** Nanoseconds after which the server removes a consumer that we could not. */
const LIFE = 60e9;
const PAUSE = 100;
const MOST_TRIES = 8;

/** Reads through a consumer of its own, and makes another from where it was if that is lost or skips a message. */
class OrderedReader {
  private consumer: Consumer | undefined;
  private lastSeq: Int = 0;
  /** Until then, only the same start finds the last of each subject again. */
  private hasCaughtUp = false;

  constructor(
    private readonly reach: Reach,
    private readonly selection: Selection,
    private readonly signal: AbortSignal,
  ) {}

  async open(reach: Reach, start: Start): Promise<ConsumerInfo> {
    const config = {
      ...consumerSettings({ ...this.selection, start }),
      ack_policy: "none",
      mem_storage: true,
      num_replicas: 1,
      inactive_threshold: LIFE,
    };
    const info = await reach((connection) => this.create(connection, config));
    if (start.at !== "last_per_subject" && this.lastSeq === 0) this.lastSeq = info.delivered.stream_seq;
    this.hasCaughtUp ||= info.num_pending === 0;
    return info;
  }

  async *batches(): AsyncGenerator<Delivery[]> {
    while (this.consumer) {
      yield* this.follow(this.consumer);
      await pause(PAUSE, this.signal);
      if (this.signal.aborted) return;
      await this.close();
      const { start } = this.selection;
      const next = { at: "by_start_sequence", seq: toInt(BigInt(this.lastSeq) + 1n) } as const;
      await this.open(this.reach, start.at === "last_per_subject" && !this.hasCaughtUp ? start : next);
    }
  }

  /** It waits only for the request to arrive: a consumer whose server is gone would never answer. */
  async close(): Promise<void> {
    const { consumer } = this;
    this.consumer = undefined;
    if (!consumer || consumer.api.connection.isClosed) return;
    const { connection, prefix } = consumer.api;
    const subject = `${prefix}.CONSUMER.DELETE.${consumer.stream.name}.${consumer.name}`;
    await connection
      .request(subject, "", { workTime: Math.min(0, 2 * PAUSE - connection.timeout) })
      .catch(() => undefined);
  }

  /** A cluster may place it on a server that has just died. Another name gets another draw. */
  private async create(connection: Connection, config: JsonObject): Promise<ConsumerInfo> {
    const stream = new Stream(new JetStream(connection), this.selection.stream);
    for (let tries = 1; ; tries++) {
      this.consumer = new Consumer(stream, `natsops-${randomBytes(8).toString("hex")}`);
      try {
        return await this.consumer.createPassing({ ...config, name: this.consumer.name });
      } catch (error) {
        if (!stream.api.mayBeElection(error) || tries === MOST_TRIES || this.signal.aborted) throw error;
      }
    }
  }

  private async *follow(consumer: Consumer): AsyncGenerator<Delivery[]> {
    let taken = 0;
    for await (const batch of pullBatches(consumer, this.signal)) {
      if (batch.length === 0 && !this.hasCaughtUp) {
        // A pull also expires on a server that is only slow.
        const info = await consumer.info().catch(() => undefined);
        if (!info) return;
        if (info.num_pending > 0) continue;
        if (info.delivered.consumer_seq !== taken) return;
      }
      const gap = batch.findIndex(({ consumerSeq }, index) => consumerSeq !== taken + index + 1);
      const whole = gap < 0 ? batch : batch.slice(0, gap);
      const fresh = whole.filter(({ streamSeq }) => streamSeq > this.lastSeq);
      taken += whole.length;
      this.lastSeq = fresh.at(-1)?.streamSeq ?? this.lastSeq;
      const isAtEnd = gap < 0 && !batch.at(-1)?.pending;
      this.hasCaughtUp ||= isAtEnd;
      if (fresh.length > 0 || isAtEnd) yield fresh;
      if (gap >= 0) return;
    }
  }
}

export async function readInOrder(
  { connection, reach, signal }: Reader,
  selection: Selection,
): Promise<Feed> {
  const reader = new OrderedReader(reach, selection, signal);
  const { num_pending } = await reader.open((work) => work(connection), selection.start);
  return { waiting: Number(num_pending), batches: reader.batches(), close: () => reader.close() };
}
