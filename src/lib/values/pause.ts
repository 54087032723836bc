import { setTimeout as sleep } from "node:timers/promises";

/** Node's timers fire at once when set to more. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Ends early, and quietly, when `signal` aborts. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  for (let left = milliseconds; left > 0 && !signal.aborted; left -= LONGEST_TIMER)
    await sleep(Math.min(left, LONGEST_TIMER), undefined, { signal }).catch(() => undefined);
}

/** Calls `act` when `signal` aborts, or now if it has. The result takes that back. */
export function onAbort(signal: AbortSignal, act: () => void): () => void {
  if (signal.aborted) act();
  else signal.addEventListener("abort", act);
  return () => signal.removeEventListener("abort", act);
}
