/** Fractions of the timeout: a quiet link is pinged, and one that stays quiet is dropped before requests expire. */
const [WATCH_EVERY, PING_AFTER, DROP_AFTER] = [0.02, 0.2, 0.95];

export interface Watched {
  /** Silence counts only while an answer is due. */
  isWaiting: () => boolean;
  ping: () => void;
  onFrozen: () => void;
  /** Runs at each look at a link that is neither pinged nor given up. */
  onAlive: () => void;
}

/** Tells a server that has frozen from one that only has nothing to say. */
export class Watchdog {
  private timer: NodeJS.Timeout | undefined;
  private quietSince = 0;
  private hasPinged = false;

  constructor(
    private readonly timeout: number,
    private readonly watched: Watched,
  ) {}

  start(): void {
    // After the poll for I/O, so that a stall of our own is not taken for the server's silence.
    this.timer = setInterval(
      () => setImmediate(() => this.look()),
      Math.min(this.timeout * WATCH_EVERY, 100),
    );
  }

  stop(): void {
    clearInterval(this.timer);
  }

  heard(): void {
    this.quietSince = performance.now();
    this.hasPinged = false;
  }

  private look(): void {
    if (!this.watched.isWaiting()) return;
    const quiet = (performance.now() - this.quietSince) / this.timeout;
    if (quiet >= PING_AFTER && !this.hasPinged) {
      this.hasPinged = true;
      this.quietSince = performance.now() - PING_AFTER * this.timeout; // The ping gets its full time.
      this.watched.ping();
    } else if (quiet >= DROP_AFTER) {
      this.watched.onFrozen();
    } else {
      this.watched.onAlive();
    }
  }
}
