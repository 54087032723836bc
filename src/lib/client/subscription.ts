import { MIB } from "../values/size.js";
import type { Message } from "./message.js";
import { RequestError } from "./requests.js";

/** What may wait for a slow reader before the connection stops reading. Above a snapshot's largest window. */
const MAX_BACKLOG = 40 * MIB;
const MESSAGE_OVERHEAD = 1024;
const MAX_BATCH = MIB;
/** Milliseconds for which holding the link up, or a flood, counts as recent. */
const AFTERMATH = 2000;
const FLOOD = MIB;

/** What nats.js has for each subject. */
export interface Native {
  unsubscribe: () => void;
  drain: () => Promise<unknown>;
}

/** The messages of one or more subjects, waiting to be taken one by one. */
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
    private readonly hooks: Native & { onRoom: () => void },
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
    const message = this.shift();
    if (!message && this.failure) throw this.failure;
    return message;
  }

  /** Like `next`, with those that wait behind it. */
  async take(patience?: number): Promise<Message[]> {
    const messages: Message[] = [];
    let size = 0;
    for (
      let message = await this.next(patience);
      message;
      message = size < MAX_BATCH ? this.shift() : undefined
    ) {
      messages.push(message);
      size += message.data.length + MESSAGE_OVERHEAD;
    }
    return messages;
  }

  /** After a round trip, this tells whether the server has taken it. */
  throwIfRefused(): void {
    if (this.failure instanceof RequestError && this.failure.failure === "denied") throw this.failure;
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

  private shift(): Message | undefined {
    if (this.outgoing.length === 0) [this.outgoing, this.incoming] = [this.incoming.reverse(), []];
    const message = this.outgoing.pop();
    if (message) this.backlog -= message.data.length + MESSAGE_OVERHEAD;
    if (!this.isFull) this.hooks.onRoom();
    return message;
  }
}

/** The subscriptions of one connection, which hold up its reading while any of them is full. */
export class Subscriptions {
  private readonly open = new Map<Subscription, { survivesReconnect: boolean }>();
  private inflow = { bytes: 0, at: 0 };
  private resumedAt = -Infinity;
  private resume: (() => void) | undefined;

  add(subject: string, survivesReconnect: boolean, natives: readonly Native[]): Subscription {
    const subscription: Subscription = new Subscription(subject, {
      onRoom: this.wake,
      drain: () => Promise.allSettled(natives.map((native) => native.drain())),
      unsubscribe: () => {
        if (this.open.delete(subscription)) for (const native of natives) native.unsubscribe();
        this.wake();
      },
    });
    this.open.set(subscription, { survivesReconnect });
    return subscription;
  }

  get isFull(): boolean {
    return [...this.open.keys()].some((subscription) => subscription.isFull);
  }

  get hasHeldUpLately(): boolean {
    return performance.now() - this.resumedAt < AFTERMATH;
  }

  /** A server that drops a slow consumer does not tell it. This is when that is the likely cause of a lost link. */
  get wereOverrun(): boolean {
    return this.hasHeldUpLately || (this.hasSurvivors && this.recentBytes() > FLOOD);
  }

  noteData(bytes: number): void {
    this.inflow = { bytes: this.recentBytes() + bytes, at: performance.now() };
  }

  get hasSurvivors(): boolean {
    return [...this.open.values()].some(({ survivesReconnect }) => survivesReconnect);
  }

  /** Undefined if there is room now. */
  room(): Promise<void> | undefined {
    if (!this.isFull) return undefined;
    return new Promise<void>((resolve) => (this.resume = resolve)).then(
      () => void (this.resumedAt = performance.now()),
    );
  }

  readonly wake = (): void => this.resume?.();

  fail(error: Error, { isFinal }: { isFinal: boolean }): void {
    for (const [subscription, { survivesReconnect }] of this.open)
      if (isFinal || !survivesReconnect) subscription.fail(error);
    this.wake();
  }

  closeAll(): void {
    for (const subscription of this.open.keys()) subscription.close();
  }

  private recentBytes(): number {
    return this.inflow.bytes * Math.exp((this.inflow.at - performance.now()) / AFTERMATH);
  }
}
