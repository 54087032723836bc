import type { ConnectionHooks } from "../client/connection.js";
import type { Line } from "../client/dial/line.js";
import type { ServerAddress } from "../client/servers.js";
import { formatDuration } from "../values/duration.js";

/** How servers and responders are reached. */
export interface Route extends ConnectionHooks {
  timeout: number;
  proxy: ServerAddress | undefined;
  /** The user's CA file, in PEM. */
  authorities: string[] | undefined;
}

/** Gives `work` the timeout in all, as a few kilobytes are all that travel, and then drops its line. */
export async function within<T>({ timeout, signal }: Route, line: Line, work: () => Promise<T>): Promise<T> {
  const finished = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  try {
    signal?.throwIfAborted();
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer within ${formatDuration(timeout)}`)), timeout);
      signal?.addEventListener("abort", () => reject(signal.reason as Error), { signal: finished.signal });
      work().then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    finished.abort();
    line.abandon();
  }
}
