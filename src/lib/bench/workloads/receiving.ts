import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "../client.js";
import { now } from "../clock.js";
import type { Incoming } from "../engine/pipe.js";

/** Counts what comes in. The clock starts with the first message, and silence for too long is a stall. */
export class Receiver {
  /** Settles what is in hand, and then ends the client. */
  wrapUp = (): void => this.client.finish();
  isOver = false;
  private readySince = Infinity;
  private queue: Promise<unknown> = Promise.resolve();

  /** One that `isPatient` is told when to stop. */
  constructor(
    private readonly client: Client,
    isPatient = false,
  ) {
    const { meter, plan, task } = client;
    client.stop = () => this.end();
    if (isPatient) return;
    client.onTick = () => now() >= client.deadline && this.end();
    client.awaited = () => {
      const count = task.count === Infinity ? 1 : Math.max(1, task.count - meter.total);
      const wait =
        meter.total > 0
          ? { since: meter.end, patience: plan.idleTimeout + plan.sleep }
          : { since: this.readySince, patience: plan.firstWait };
      return { what: "message", count, ...wait };
    };
  }

  readonly begin = (): void => {
    this.readySince = now();
    if (this.client.task.count === 0) this.end();
  };

  count({ size, time }: Pick<Incoming, "size" | "time">): void {
    if (this.isOver) return;
    const { meter, task, origin } = this.client;
    if (meter.total === 0) meter.begin(time, origin);
    meter.add(1, size, time);
    if (meter.total < task.count) return;
    // All may have come in one chunk, and so at one time.
    meter.end = now();
    this.end();
  }

  /** One message after the other, each after `--sleep`, without holding up the other clients of the thread. */
  inTurn(work: () => unknown): void {
    const { client } = this;
    this.queue = this.queue.then(async () => {
      if (client.plan.sleep > 0 && !this.isOver) await sleep(client.plan.sleep);
      if (!this.isOver) await work();
      client.pipe.flush();
    });
  }

  private end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.wrapUp();
  }
}
