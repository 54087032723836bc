import { randomInt } from "node:crypto";
import { createServer } from "node:net";

export const LOOPBACK = "127.0.0.1";

/** Below the ports that systems hand to outgoing connections, one of which could take ours before we listen. */
const [LOWEST, HIGHEST] = [10_000, 32_767];
const MAX_TRIES = 1000;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once("error", () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

/** Hands out ports that were free a moment ago, each once. */
export class Ports {
  private readonly taken = new Set<number>();

  async next(): Promise<number> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const port = randomInt(LOWEST, HIGHEST);
      if (this.taken.has(port)) continue;
      this.taken.add(port);
      if (await isFree(port)) return port;
    }
    throw new Error(`found no free port on ${LOOPBACK}`);
  }
}
