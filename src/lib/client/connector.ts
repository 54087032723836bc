import { isDeepStrictEqual } from "node:util";
import type { Connection, OutageHooks } from "./connection.js";
import type { ConnectOptions } from "./options.js";

/** Keeps one connection, for whoever asks for the same options next. */
export class Connector {
  private kept: Connection | undefined;

  async connect(options: ConnectOptions, hooks: OutageHooks): Promise<Connection> {
    const { kept } = this;
    if (kept && isDeepStrictEqual(kept.options, options)) {
      await kept.settled();
      if (!kept.isClosed) {
        kept.hooks = hooks;
        return kept;
      }
    }
    kept?.close();
    const client = await import("./connection.js");
    return (this.kept = await client.Connection.open(options, hooks));
  }

  /** Ends all that its present user has begun, and stays connected. */
  release(): void {
    this.kept?.reset();
  }

  close(): void {
    this.kept?.close();
  }
}
