import { availableParallelism } from "node:os";
import type { ConnectOptions } from "../client/options.js";
import { now } from "./clock.js";
import { type Crew, LocalCrew } from "./crew.js";
import type { Tally } from "./meter.js";
import { type Plan, type Share, type Task, tasksOf } from "./plan.js";
import { ThreadCrew } from "./thread.js";

/** Messages per second that one thread manages with room to spare. */
const RATE_OF_ONE_THREAD = 100_000;
const WATCH_EVERY = 20;

/** What runs a plan: this machine, or agents. */
export interface Runner {
  prepare: () => Promise<void>;
  run: () => Promise<Tally[]>;
  /** Messages so far. */
  progress: () => number;
  /** Winds up, so that `run` gives the figures so far. */
  stop: () => void;
  close: () => Promise<void> | void;
}

export interface MachineOptions {
  connection: ConnectOptions;
  share?: Share;
  farServer?: string;
  /** Keep this thread free for other work. */
  isInBackground?: boolean;
}

/** A thread for each core, unless the rate is such that one core will not be full. */
export function threadsFor({ threads, clients, subscribers, rate }: Plan): number {
  const needed = rate > 0 ? Math.ceil((rate * (1 + subscribers)) / RATE_OF_ONE_THREAD) : Infinity;
  return Math.min(clients + subscribers, threads || Math.min(needed, availableParallelism()));
}

export class MachineRunner implements Runner {
  private readonly tasks: Task[];
  private readonly counters: Float64Array;
  private readonly crews: Crew[];

  constructor(
    private readonly plan: Plan,
    { connection, share = [0, 1], farServer, isInBackground }: MachineOptions,
  ) {
    this.tasks = tasksOf(plan, share);
    const counters = (this.counters = new Float64Array(new SharedArrayBuffer(8 * this.tasks.length)));
    const threads = threadsFor(plan);
    this.crews = Array.from({ length: threads }, (_, thread) => {
      const assignment = {
        plan,
        tasks: this.tasks.filter(({ slot }) => slot % threads === thread),
        connection,
        farServer,
        counters,
      };
      return thread === 0 && !isInBackground ? new LocalCrew(assignment) : new ThreadCrew(assignment);
    });
  }

  async prepare(): Promise<void> {
    await Promise.all(this.crews.map((crew) => crew.prepare()));
  }

  async run(): Promise<Tally[]> {
    const origin = now();
    const watcher = this.plan.subscribers > 0 ? setInterval(this.subscriberWatch(), WATCH_EVERY) : undefined;
    try {
      // This thread's own crew last, as it is busy from then on.
      return (await Promise.all(this.crews.toReversed().map((crew) => crew.run(origin)))).flat();
    } finally {
      clearInterval(watcher);
    }
  }

  progress(): number {
    return this.totalOf(this.tasks.slice(0, this.plan.clients));
  }

  stop(): void {
    // The subscribers of `pubsub` stop by themselves, once they have what was sent.
    for (const crew of this.crews) crew.stop(this.tasks[0]?.role ?? "send");
  }

  close(): void {
    for (const crew of this.crews) crew.close();
  }

  private totalOf(tasks: readonly Task[]): number {
    return tasks
      .map(({ slot }) => this.counters[slot] ?? 0)
      .reduce((sum, total) => sum + (total < 0 ? -total - 1 : total), 0);
  }

  /** Stops the subscribers when the publishers have ended and all has arrived, or nothing more does. */
  private subscriberWatch(): () => void {
    const { clients, queue, idleTimeout } = this.plan;
    const [senders, receivers] = [this.tasks.slice(0, clients), this.tasks.slice(clients)];
    const hasEnded = ({ slot }: Task): boolean => (this.counters[slot] ?? 0) < 0;
    let [received, since] = [0, now()];
    return () => {
      const [sent, total] = [this.totalOf(senders), this.totalOf(receivers)];
      if (total !== received || !senders.every(hasEnded)) [received, since] = [total, now()];
      const hasAll = queue
        ? total >= sent
        : receivers.every((task) => hasEnded(task) || this.totalOf([task]) >= sent);
      if (senders.every(hasEnded) && (hasAll || now() - since > idleTimeout))
        for (const crew of this.crews) crew.stop("receive");
    };
  }
}
