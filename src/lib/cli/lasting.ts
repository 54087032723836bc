import type { ConnectionHooks, OutageHooks } from "../client/connection.js";
import { Lifeline } from "../client/lifeline.js";
import type { ConnectOptions } from "../client/options.js";
import type { Reader } from "../jetstream/reading/feed.js";
import { formatDuration } from "../values/duration.js";
import { NatsopsError } from "../values/errors.js";
import { onAbort } from "../values/pause.js";
import type { Host } from "./dispatch.js";
import { reportError } from "./exit.js";
import { interruptibly } from "./interrupt.js";

export interface Session extends Reader {
  lifeline: Lifeline;
  /** Ends it as Ctrl-C does, but without a limit on the time that winding up takes. */
  stop: () => void;
  /** Whether the server has dropped it as a slow consumer. */
  wasDropped: () => boolean;
}

/** Runs a command that outlives its server, and says so. The first signal gives it the timeout to wind up. */
export function runLasting(
  { output, connector }: Host,
  options: ConnectOptions,
  given: ConnectionHooks,
  work: (session: Session) => Promise<void>,
): Promise<void> {
  return interruptibly(async (interruption) => {
    const stopper = new AbortController();
    const { signal } = stopper;
    let wasDropped = false;
    const hooks: OutageHooks = {
      ...given,
      onTrouble: (line) => output.warn(line),
      onReconnect: (url) => output.notice(`Reconnected to ${url}`),
      onDropped: () => (wasDropped = true),
    };
    const lifeline = await Lifeline.open(connector, options, hooks, signal);
    const { connection, reach } = lifeline;
    onAbort(interruption, () => {
      stopper.abort(interruption.reason);
      const late = new NatsopsError(
        "timeout",
        `what was in hand was not done within ${formatDuration(connection.timeout)}`,
      );
      setTimeout(() => process.exit(reportError(late, output, false)), connection.timeout).unref();
    });
    try {
      await work({
        connection,
        reach,
        signal,
        lifeline,
        stop: () => stopper.abort(),
        wasDropped: () => wasDropped,
      });
    } catch (error) {
      if (!signal.aborted || error !== signal.reason) throw error;
    } finally {
      lifeline.stop();
    }
  });
}
