import { createInbox } from "@nats-io/nats-core";
import { type ConnectOptions, DEFAULT_TIMEOUT, jetStreamPrefix } from "../client/options.js";
import { formatDuration } from "../values/duration.js";
import { NatsopsError } from "../values/errors.js";
import { now } from "./clock.js";
import type { Pipe } from "./engine/pipe.js";
import { Meter } from "./meter.js";
import type { Plan, Task } from "./plan.js";

/** Gets a client ready, and returns what starts it. */
export type Routine = (client: Client) => Promise<() => void> | (() => void);

/** One connection at work: what its routine needs, and the end of that work, however it comes. */
export class Client {
  readonly meter: Meter;
  readonly inbox: string;
  readonly apiPrefix: string;
  readonly timeout: number;
  readonly done: Promise<void>;
  isDone = false;
  /** When the whole run was started. */
  origin = now();

  /** Winds the work up; a routine with something in flight waits for that. */
  stop = (): void => this.finish();
  /** What it would be a stall to go without for `patience`, and for how many messages; undefined if nothing is awaited. */
  awaited = (): { what: string; count: number; since: number; patience: number } | undefined => undefined;
  /** Runs many times a second. */
  onTick = (): void => undefined;
  onDenial = (): void => this.finish();
  private resolve!: () => void;

  constructor(
    readonly plan: Plan,
    readonly task: Task,
    readonly pipe: Pipe,
    options: ConnectOptions,
  ) {
    this.meter = new Meter(plan.warmup);
    this.inbox = createInbox(options.inboxPrefix);
    this.apiPrefix = jetStreamPrefix(options);
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT;
    this.done = new Promise((resolve) => (this.resolve = resolve));
    pipe.onTrouble = (error, isFinal) => {
      if (this.isDone) return;
      this.meter.fail(error);
      if (isFinal) this.finish();
      else this.onDenial();
    };
  }

  /** When `--duration` is over. */
  get deadline(): number {
    return this.plan.duration > 0 ? this.meter.start + this.plan.duration : Infinity;
  }

  /** Settles once the server has dealt with all that was sent, or the client has ended. */
  async confirmed(): Promise<void> {
    const timer = setTimeout(
      () =>
        this.abort(
          new NatsopsError("timeout", `stalled: the server was silent for ${formatDuration(this.timeout)}`),
        ),
      this.timeout,
    );
    const answered = new Promise<void>((resolve) => this.pipe.confirm(resolve));
    this.pipe.flush();
    await Promise.race([this.done, answered]);
    clearTimeout(timer);
  }

  tick(): void {
    if (this.isDone) return;
    this.onTick();
    const awaited = this.awaited();
    if (awaited && now() - awaited.since > awaited.patience)
      this.abort(
        new NatsopsError("timeout", `stalled: no ${awaited.what} for ${formatDuration(awaited.patience)}`),
        awaited.count,
      );
  }

  abort(error: NatsopsError, count = 1): void {
    if (!this.isDone) this.meter.fail(error, count);
    this.finish();
  }

  finish(): void {
    this.isDone = true;
    this.resolve();
  }
}
