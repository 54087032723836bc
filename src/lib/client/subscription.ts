import { MIB } from "../values/size.js";
import type { Message } from "./message.js";

/** What may wait for a slow reader before the connection stops reading. Above a snapshot's largest window. */
const MAX_BACKLOG = 40 * MIB;
const MESSAGE_OVERHEAD = 1024;

/** The messages of one subject, waiting to be taken one by one. */
export class Subscription {
  private incoming: Message[] = [];
  /** Reversed, as taking from the end of an array is cheap. */
  private outgoing: Message[] = [];
  private backlog = 0;
  private failure: Error | undefined;
  private isDrained = false;
  private wake: (() => void) | undefined;

  constructor(
    readonly subject: string,
    private readonly hooks: { onRoom: () => void; unsubscribe: () => void; drain: () => Promise<void> },
  ) {}

  get isFull(): boolean {
    return this.backlog > MAX_BACKLOG;
  }

  deliver(message: Message): void {
    this.incoming.push(message);
    this.backlog += message.data.length + MESSAGE_OVERHEAD;
    this.wake?.();
  }

  /** Takes effect once the messages that came before it have been taken. */
  fail(error: Error): void {
    this.failure ??= error;
    this.wake?.();
  }

  /** The next message; undefined after `patience` milliseconds of silence, and once it is drained. */
  async next(patience?: number): Promise<Message | undefined> {
    if (this.backlog === 0 && !this.failure && !this.isDrained) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        // After the poll for I/O, so that a stall of our own is not taken for silence.
        if (patience !== undefined) timer = setTimeout(() => setImmediate(resolve), patience);
      });
      clearTimeout(timer);
    }
    if (this.outgoing.length === 0) [this.outgoing, this.incoming] = [this.incoming.reverse(), []];
    const message = this.outgoing.pop();
    if (!message && this.failure) throw this.failure;
    if (message) this.backlog -= message.data.length + MESSAGE_OVERHEAD;
    if (!this.isFull) this.hooks.onRoom();
    return message;
  }

  /** Asks for no more messages. Those that are on their way can still be taken. */
  drain(): void {
    const end = (): void => {
      this.isDrained = true;
      this.wake?.();
    };
    this.hooks.drain().then(end, end);
  }

  close(): void {
    this.hooks.unsubscribe();
  }
}

/** The subscriptions of one connection, which hold up its reading while any of them is full. */
export class Subscriptions {
  private readonly open = new Map<Subscription, { survivesReconnect: boolean }>();
  private resume: (() => void) | undefined;

  add(
    subject: string,
    survivesReconnect: boolean,
    native: { unsubscribe: () => void; drain: () => Promise<void> },
  ): Subscription {
    const subscription: Subscription = new Subscription(subject, {
      onRoom: this.wake,
      drain: () => native.drain(),
      unsubscribe: () => {
        if (this.open.delete(subscription)) native.unsubscribe();
        this.wake();
      },
    });
    this.open.set(subscription, { survivesReconnect });
    return subscription;
  }

  /** Undefined if there is room now. */
  room(): Promise<void> | undefined {
    const isFull = [...this.open.keys()].some((subscription) => subscription.isFull);
    return isFull ? new Promise((resolve) => (this.resume = resolve)) : undefined;
  }

  readonly wake = (): void => this.resume?.();

  fail(error: Error, { isFinal }: { isFinal: boolean }): void {
    for (const [subscription, { survivesReconnect }] of this.open)
      if (isFinal || !survivesReconnect) subscription.fail(error);
    this.wake();
  }
}
