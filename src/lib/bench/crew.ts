import pLimit from "p-limit";
import type { ConnectOptions } from "../client/options.js";
import { Client, type Routine } from "./client.js";
import type { Pipe } from "./engine/pipe.js";
import { WirePipe } from "./engine/wire.js";
import type { Tally } from "./meter.js";
import type { Plan, Task, Workload } from "./plan.js";
import { consumeDurable, consumeOrdered, fetchDurable } from "./workloads/consuming.js";
import { awaitSubscriber, publish, publishStamped, subscribe, subscribeStamped } from "./workloads/core.js";
import { getBatches, getKeys, getSync } from "./workloads/reading.js";
import { request, serve } from "./workloads/service.js";
import { publishAsync, publishAtomic, publishFast, publishSync, put } from "./workloads/storing.js";

const TICK = 50;
const CONNECTING_AT_ONCE = 16;

const ROUTINES: Record<Workload, Routine> = {
  pub: publish,
  sub: subscribe,
  pubsub: (client) => (client.task.role === "send" ? publishStamped : subscribeStamped)(client),
  "service request": request,
  "service serve": serve,
  "js pub sync": publishSync,
  "js pub async": publishAsync,
  "js pub atomic": publishAtomic,
  "js pub fast": publishFast,
  "js ordered": consumeOrdered,
  "js consume": consumeDurable,
  "js fetch": fetchDurable,
  "js get sync": getSync,
  "js get batch": getBatches,
  "kv put": put,
  "kv get": getKeys,
};

export interface Assignment {
  plan: Plan;
  tasks: Task[];
  connection: ConnectOptions;
  /** Where the subscribers of `pubsub` connect, if that is elsewhere. */
  farServer?: string;
  /** Shared between threads: at each task's slot its total so far, or minus one more than that once it has ended. */
  counters: Float64Array;
}

/** The clients of one thread, whether that is this one or a worker. */
export interface Crew {
  prepare: () => Promise<void>;
  /** `origin` is when the whole run was started. */
  run: (origin: number) => Promise<Tally[]>;
  stop: (role: Task["role"]) => void;
  close: () => void;
}

export class LocalCrew implements Crew {
  private readonly pipes: Pipe[] = [];
  private ready: { client: Client; begin: () => void }[] = [];
  private isClosed = false;

  constructor(private readonly assignment: Assignment) {}

  async prepare(): Promise<void> {
    const { plan, tasks, connection, farServer } = this.assignment;
    const opener = async (options: ConnectOptions): Promise<() => Promise<Pipe>> =>
      plan.engine === "wire"
        ? WirePipe.opener(options)
        : (await import("./engine/stock.js")).StockPipe.opener(options);
    const near = await opener(connection);
    const far = farServer === undefined ? near : await opener({ ...connection, server: farServer });

    this.ready = await pLimit(CONNECTING_AT_ONCE).map(tasks, async (task) => {
      if (this.isClosed) throw new Error("the run is over");
      const pipe = await (task.role === "receive" ? far : near)();
      this.adopt(pipe);
      const client = new Client(plan, task, pipe, connection);
      const begin = await ROUTINES[plan.workload](client);
      await client.confirmed();
      if (farServer !== undefined && task.role === "send") await awaitSubscriber(client);
      return { client, begin };
    });
  }

  async run(origin: number): Promise<Tally[]> {
    const { counters } = this.assignment;
    const tick = (): void => {
      for (const { client } of this.ready) {
        client.tick();
        counters[client.task.slot] = client.isDone ? -client.meter.total - 1 : client.meter.total;
      }
    };
    // After the poll for I/O, so that a stall of our own is not taken for the server's.
    const ticker = setInterval(() => setImmediate(tick), TICK);
    try {
      return await Promise.all(
        this.ready.map(async ({ client, begin }) => {
          client.origin = origin;
          if (!client.isDone) begin();
          await client.done;
          client.pipe.close();
          return client.meter.tally(client.task);
        }),
      );
    } finally {
      clearInterval(ticker);
      tick();
    }
  }

  stop(role: Task["role"]): void {
    for (const { client } of this.ready) if (client.task.role === role && !client.isDone) client.stop();
  }

  close(): void {
    this.isClosed = true;
    for (const { client } of this.ready) client.finish();
    for (const pipe of this.pipes) pipe.close();
  }

  private adopt(pipe: Pipe): void {
    this.pipes.push(pipe);
    if (this.isClosed) pipe.close();
  }
}
