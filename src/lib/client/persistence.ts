import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "./connection.js";

const [FIRST_PAUSE, LONGEST_PAUSE] = [100, 2000];
/** A connection notices a frozen server only while it waits for something. */
const PROBE_EVERY = 5000;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Ends early, and quietly, when `signal` aborts. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  for (let left = milliseconds; left > 0 && !signal.aborted; left -= LONGEST_TIMER)
    await sleep(Math.min(left, LONGEST_TIMER), undefined, { signal }).catch(() => undefined);
}

export interface Persistence {
  connect: () => Promise<Connection>;
  signal: AbortSignal;
  /** Hears once of each outage. */
  onLost: (error: unknown) => void;
}

/**
 * Runs `work` on one connection after another, until it returns or `signal` aborts. It calls `settled` when it
 * has got going; a failure before the first time is thrown, as trying again would not mend a wrong setting.
 */
export async function persistently(
  { connect, signal, onLost }: Persistence,
  work: (connection: Connection, settled: () => void) => Promise<void>,
): Promise<void> {
  let failures: number | undefined;
  const isOver = (): boolean => signal.aborted;
  while (!isOver()) {
    let [connection, probe]: [Connection?, NodeJS.Timeout?] = [];
    try {
      connection = await connect();
      probe = setInterval(() => void connection?.roundTrip().catch(() => undefined), PROBE_EVERY);
      await work(connection, () => (failures = 0));
      return;
    } catch (error) {
      if (isOver()) return;
      if (failures === undefined) throw error;
      if (failures++ === 0) onLost(error);
    } finally {
      clearInterval(probe);
      connection?.close();
    }
    await pause(Math.min(FIRST_PAUSE * 2 ** failures, LONGEST_PAUSE), signal);
  }
}
