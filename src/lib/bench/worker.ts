// The entry point of a worker thread; `ThreadCrew` is its other side.
import { parentPort, workerData } from "node:worker_threads";
import { NatsopsError, reasonOf } from "../values/errors.js";
import { type Assignment, LocalCrew } from "./crew.js";
import type { Order, Outcome } from "./thread.js";

const crew = new LocalCrew(workerData as Assignment);

function answer(work: Promise<unknown>): void {
  const failed = (error: unknown): Outcome => {
    const { kind = "failed", hint } = error instanceof NatsopsError ? error : {};
    return { error: { kind, message: reasonOf(error), hint } };
  };
  void work.then((value): Outcome => ({ value }), failed).then((outcome) => parentPort?.postMessage(outcome));
}

parentPort?.on("message", (order: Order) => {
  if (order.verb === "prepare") answer(crew.prepare());
  else if (order.verb === "run") answer(crew.run(order.origin));
  else crew.stop(order.role);
});
