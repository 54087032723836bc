import { constants } from "node:os";
import { NatsopsError } from "../values/errors.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export class Interrupted extends NatsopsError {
  constructor(readonly signal: NodeJS.Signals) {
    super("failed", "interrupted");
  }
}

/** The exit code by which shells report death from a signal. */
export function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Calls `handler` for Ctrl-C and its kin while `work` runs, in place of dying. */
export async function handlingSignals<T>(
  handler: (signal: NodeJS.Signals) => void,
  work: () => Promise<T>,
): Promise<T> {
  for (const signal of STOP_SIGNALS) process.on(signal, handler);
  try {
    return await work();
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, handler);
  }
}

/** npm passes on a Ctrl-C that the terminal has also sent to us; that is one signal, not two. */
const ECHO_WINDOW = 200;

/** The first signal asks `work` to wind up; a second ends the process at once. */
export function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const onSignal = (signal: NodeJS.Signals): void => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_WINDOW) process.exit(exitCodeOf(signal));
    controller.abort(new Interrupted(signal));
  };
  return handlingSignals(onSignal, () => work(controller.signal));
}
