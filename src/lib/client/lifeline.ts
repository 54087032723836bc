import { reasonOf } from "../values/errors.js";
import { pause } from "../values/pause.js";
import type { Connection, OutageHooks } from "./connection.js";
import type { Connector } from "./connector.js";
import type { ConnectOptions } from "./options.js";
import { RequestError } from "./requests.js";

const [FIRST_PAUSE, LONGEST_PAUSE] = [100, 2000];
/** A connection notices a frozen server only while it waits for something. */
const PROBE_EVERY = 5000;
const UNAVAILABLE = 503;

/** Runs `work` on a connection, and perhaps again on another. */
export type Reach = <T>(work: (connection: Connection) => Promise<T>) => Promise<T>;

/** Whether a server that is restarting would explain it. */
function isPassing(error: unknown): boolean {
  if (error instanceof RequestError) return error.failure !== "denied";
  return error instanceof Error && "status" in error && error.status === UNAVAILABLE;
}

/** The connection of a command that runs for long. Once it has had one, it never gives up. */
export class Lifeline {
  private readonly prober = setInterval(() => this.connection.probe(), PROBE_EVERY).unref();
  private isReplacing = false;

  private constructor(
    public connection: Connection,
    private readonly connector: Connector,
    private readonly hooks: OutageHooks,
    private readonly signal: AbortSignal,
  ) {}

  /** `signal` ends the trying. It does not close the connection, which is needed to wind up. */
  static async open(
    connector: Connector,
    options: ConnectOptions,
    hooks: OutageHooks,
    signal: AbortSignal,
  ): Promise<Lifeline> {
    return new Lifeline(await connector.connect(options, hooks), connector, hooks, signal);
  }

  /** Runs `work` again for as long as it fails for a reason that may pass. */
  readonly reach: Reach = async (work) => {
    for (let tries = 0; ; tries++) {
      const connection = await this.live();
      try {
        return await work(connection);
      } catch (error) {
        if (!isPassing(error) && !connection.hasLostItsServer) throw error;
        if (
          tries === 0 &&
          !connection.isClosed &&
          !(error instanceof RequestError && error.failure === "disconnected")
        )
          this.hooks.onTrouble?.(`${reasonOf(error)}; trying again`);
      }
      await this.rest(tries);
    }
  };

  /** The connection, or a new one if that has ended. */
  async live(): Promise<Connection> {
    await this.connection.settled();
    for (let tries = 0; this.connection.isClosed; tries++) {
      await this.rest(tries);
      if (this.isReplacing) continue;
      this.isReplacing = true;
      try {
        this.connection = await this.connector.connect(this.connection.options, this.hooks);
        this.hooks.onReconnect?.(this.connection.server.url);
      } catch (error) {
        if (tries === 0) this.hooks.onTrouble?.(`${reasonOf(error)}; trying again`);
      }
      this.isReplacing = false;
    }
    return this.connection;
  }

  /** The connection stays with its connector. */
  stop(): void {
    clearInterval(this.prober);
  }

  private async rest(tries: number): Promise<void> {
    await pause(Math.min(FIRST_PAUSE * 2 ** tries, LONGEST_PAUSE), this.signal);
    this.signal.throwIfAborted();
  }
}
