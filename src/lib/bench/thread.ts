import { once } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { NatsopsError } from "../values/errors.js";
import { PACKAGE_ROOT } from "../values/package.js";
import type { Assignment, Crew } from "./crew.js";
import type { Tally } from "./meter.js";
import type { Task } from "./plan.js";

export type Order =
  { verb: "prepare" } | { verb: "run"; origin: number } | { verb: "stop"; role: Task["role"] };

export interface Outcome {
  value?: unknown;
  error?: Pick<NatsopsError, "kind" | "message" | "hint">;
}

export class ThreadCrew implements Crew {
  private readonly worker: Worker;

  constructor(assignment: Assignment) {
    this.worker = new Worker(join(PACKAGE_ROOT, "dist", "lib", "bench", "worker.js"), {
      workerData: assignment,
    });
  }

  async prepare(): Promise<void> {
    await this.ask({ verb: "prepare" });
  }

  async run(origin: number): Promise<Tally[]> {
    return (await this.ask({ verb: "run", origin })) as Tally[];
  }

  stop(role: Task["role"]): void {
    this.worker.postMessage({ verb: "stop", role } satisfies Order);
  }

  close(): void {
    void this.worker.terminate();
  }

  private async ask(order: Order): Promise<unknown> {
    this.worker.postMessage(order);
    const [{ value, error }] = (await once(this.worker, "message")) as [Outcome];
    if (error) throw new NatsopsError(error.kind, error.message, error);
    return value;
  }
}
