import { createInbox } from "@nats-io/nats-core";
import type { Message } from "../../client/message.js";
import { JetStream } from "../../jetstream/api.js";
import { ACK, type Delivery, toDelivery } from "../../jetstream/delivery.js";
import { streamFor } from "../../jetstream/lists.js";
import { readDirectly } from "../../jetstream/reading/direct.js";
import { readDurably } from "../../jetstream/reading/durable.js";
import type { Feed } from "../../jetstream/reading/feed.js";
import { readInOrder } from "../../jetstream/reading/ordered.js";
import { Stream } from "../../jetstream/stream.js";
import { listen } from "../../messaging/listening.js";
import { Matcher } from "../../messaging/matching.js";
import type { Output } from "../../output/output.js";
import { toMilliseconds } from "../../values/duration.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { LONGEST_TIMER, onAbort } from "../../values/pause.js";
import { checkSubject, subjectsOverlap } from "../../values/subjects.js";
import { count } from "../../values/words.js";
import type { Session } from "../lasting.js";
import { follow } from "./following.js";
import { type Heard, openSink, type Sink } from "./sinks.js";
import { isOfStream, startOf, type SubscribeFlags } from "./subscribe-flags.js";

/** One run of `sub`. */
export class Subscriber {
  private readonly ignored: string[];
  private readonly matcher: Matcher | undefined;
  /** How many more may be taken. */
  private left: number;
  private stream = "";
  private acks: boolean;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly output: Output,
    private subjects: string[],
    private readonly flags: SubscribeFlags,
  ) {
    this.ignored = (flags["ignore-subject"] ?? [])
      .flatMap((list) => list.split(/[\s,]+/))
      .filter(Boolean)
      .map(checkSubject);
    this.matcher = flags["match-replies"] ? new Matcher() : undefined;
    this.left = flags.count || Infinity;
    this.acks = flags.ack ?? false;
  }

  openSink(): Promise<Sink> {
    return openSink(this.output, this.flags, this.subjects, () => this.stream);
  }

  async run(session: Session, sink: Sink): Promise<void> {
    onAbort(this.output.unread, session.stop);
    const batches = isOfStream(this.flags) ? await this.fromStream(session) : this.fromSubjects(session);
    try {
      this.endWhenIdle(session);
      for await (const batch of batches) {
        const exchanges = this.admit(batch);
        if (exchanges.length === 0 && this.left > 0) continue;
        clearTimeout(this.idleTimer);
        await sink.take(exchanges);
        await this.acknowledge(session, exchanges);
        if (this.left === 0 && !this.matcher?.isWaiting) break;
        this.endWhenIdle(session);
      }
      await sink.take(this.matcher?.unanswered() ?? []);
      if (this.acks && !session.lifeline.connection.isClosed) await session.lifeline.connection.confirm();
    } finally {
      clearTimeout(this.idleTimer);
      await sink.finish?.();
    }
    if (session.wasDropped() && !this.stream)
      throw new NatsopsError(
        "partial",
        "messages were lost with the connection, most likely as a slow consumer",
      );
  }

  /** The replies to the last requests of `--count` get the timeout. */
  private endWhenIdle({ stop, connection }: Session): void {
    const wait = this.left === 0 ? connection.timeout : toMilliseconds(this.flags.wait ?? 0n);
    if (wait > 0) this.idleTimer = setTimeout(stop, Math.min(wait, LONGEST_TIMER));
  }

  private admit(batch: readonly (Message | Delivery)[]): Heard[] {
    return batch.flatMap((message): Heard[] => {
      if (this.matcher && message.interest === this.subjects.length) return this.matcher.addReply(message);
      if (this.left === 0 || this.ignored.some((pattern) => subjectsOverlap(message.subject, pattern)))
        return [];
      this.left--;
      return this.matcher?.addRequest(message) ?? [[message]];
    });
  }

  /** Only what has been printed, and never for a reader who has left. */
  private async acknowledge({ lifeline }: Session, exchanges: readonly Heard[]): Promise<void> {
    if (!this.acks || this.output.unread.aborted) return;
    const connection = await lifeline.live();
    for (const [message] of exchanges) if (toDelivery(message)) connection.publish(message.reply, ACK);
  }

  /** The count that the server can keep for us, which it cannot if some messages do not count. */
  private get most(): number {
    return this.ignored.length > 0 || this.matcher ? Infinity : this.left;
  }

  private fromSubjects({ lifeline, signal, connection }: Session): AsyncIterable<Message[]> {
    const { inboxPrefix = "_INBOX" } = connection.options;
    if (this.flags.inbox) this.subjects = [...this.subjects, createInbox(inboxPrefix)];
    const interests = this.subjects.map((subject) => ({ subject, queue: this.flags.queue }));
    return listen(lifeline, signal, {
      interests: this.matcher ? [...interests, { subject: `${inboxPrefix}.>` }] : interests,
      most: this.most,
      onReady: () => this.output.notice(`Subscribing on ${this.subjects.join(", ")}`),
    });
  }

  private async fromStream(session: Session): Promise<AsyncIterable<Delivery[]>> {
    const { flags, subjects: filters } = this;
    const api = new JetStream(session.connection);
    this.stream = flags.stream ?? (await streamFor(api, filters[0] ?? ""));
    const headersOnly = flags["headers-only"] || flags["subjects-only"];
    const selection = {
      stream: this.stream,
      filters,
      start: startOf(flags) ?? ({ at: "all" } as const),
      headersOnly,
    };
    let feed: Feed;
    if (flags.durable === undefined) {
      const { retention } = (await new Stream(api, this.stream).info()).config;
      feed = await (flags.direct || retention !== "limits" ? readDirectly : readInOrder)(session, selection);
    } else {
      const durable = await readDurably(session, selection, flags.durable, this.most);
      if (!durable.isNew && startOf(flags))
        this.output.warn(`consumer ${flags.durable} exists, and goes on from where it is`);
      [feed, this.acks] = [durable, durable.needsAcks && flags.ack !== false];
      if (durable.needsAcks && !this.acks && Math.min(feed.waiting, this.left) > durable.room)
        throw usageError(
          `with --no-ack, consumer ${flags.durable} stops after ${count(durable.room, "message")} of ${formatInt(feed.waiting)}`,
          "Give a --count, or read the stream without --durable.",
        );
    }
    const title = `stream ${this.stream}`;
    return follow(this.output, session, feed, {
      title,
      noun: "message",
      endsWhenCaughtUp: flags["terminate-at-end"],
    });
  }
}
