import type { Client } from "../client.js";
import { now } from "../clock.js";

/** Timers are late by a millisecond or so, which would count as latency. Nearer than this, we poll. */
const POLL_WITHIN = 2;

export interface Sending {
  /** What is awaited, for the message of a stall. */
  answer: string;
  /** How many more messages may go now. */
  room: () => number;
  /** Sends the messages from number `first` on. */
  send: (first: number, count: number, time: number) => void;
  /** They go only in groups of this many, but for the last. */
  group?: number;
  /** Runs when the last has been sent. */
  onEnd?: () => void;
}

/** Sends as fast as the rate, the sleep and the room allow, and ends the client once all is answered. */
export class Pacer {
  sent = 0;
  answered = 0;
  /** Keeps the client alive for one more answer. */
  isHeld = false;
  private limit: number;
  private readonly interval: number;
  private start = 0;
  private restsUntil = 0;
  private lastSign = 0;
  private cancelWakeUp: (() => void) | undefined;
  private hasEnded = false;

  constructor(
    private readonly client: Client,
    private readonly sending: Sending,
  ) {
    const { task, timeout } = client;
    this.limit = task.count;
    this.interval = task.rate > 0 ? 1000 / task.rate : 0;
    client.stop = () => this.stop();
    client.awaited = () => {
      const count = this.sent - this.answered;
      return count > 0 || this.isHeld
        ? { what: sending.answer, count: count || 1, since: this.lastSign, patience: timeout }
        : undefined;
    };
    void client.done.then(() => this.cancelWakeUp?.());
  }

  readonly begin = (): void => {
    const { meter, origin } = this.client;
    this.start = now();
    meter.begin(this.start, origin);
    // With a rate, the duration says how many are due, and a stall does not excuse any.
    if (this.interval > 0)
      this.limit = Math.min(
        this.limit,
        Math.ceil((this.client.deadline - this.start) / this.interval - 1e-6),
      );
    this.pump(this.start);
  };

  /** With a rate, latency counts from when a message should have gone. */
  dueOf(message: number, sentAt: number): number {
    return this.interval > 0 ? this.start + message * this.interval : sentAt;
  }

  onAnswer(count: number, time: number): void {
    this.answered += count;
    this.lastSign = time;
    this.pump(now());
  }

  stop(): void {
    this.limit = this.sent;
    this.pump(now());
  }

  private pump(time: number): void {
    const { client, sending, interval } = this;
    if (client.isDone) return;
    const { group = 1 } = sending;
    const { sleep } = client.plan;
    // A run that cannot keep its rate gets one timeout to catch up.
    if (time >= client.deadline + (interval > 0 ? client.timeout : 0)) this.limit = this.sent;

    for (let room; this.sent < this.limit && (room = sending.room()) > 0;) {
      const least = Math.min(group, this.limit - this.sent);
      const readyAt = Math.max(this.dueOf(this.sent + least - 1, time), this.restsUntil);
      if (readyAt > time) {
        this.wakeAt(readyAt, time);
        break;
      }
      const due = interval > 0 ? Math.floor((time - this.start) / interval) + 1 - this.sent : Infinity;
      const count = sleep > 0 ? least : Math.max(least, Math.min(room, due, this.limit - this.sent));
      if (this.sent === this.answered) this.lastSign = time;
      sending.send(this.sent, count, time);
      this.sent += count;
      if (sleep > 0) this.restsUntil = time + sleep * count;
    }
    if (this.sent === this.limit && !this.hasEnded) {
      this.hasEnded = true;
      sending.onEnd?.();
    }
    if (this.hasEnded && this.answered === this.sent && !this.isHeld) client.finish();
    client.pipe.flush();
  }

  private wakeAt(moment: number, time: number): void {
    if (this.cancelWakeUp) return;
    const wake = (): void => {
      this.cancelWakeUp = undefined;
      this.pump(now());
    };
    if (moment - time > POLL_WITHIN) {
      const timer = setTimeout(wake, Math.min(moment - time - POLL_WITHIN, 60_000));
      this.cancelWakeUp = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(wake);
      this.cancelWakeUp = () => clearImmediate(immediate);
    }
  }
}
