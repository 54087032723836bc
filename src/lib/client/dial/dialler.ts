import { formatDuration } from "../../values/duration.js";
import { once } from "../../values/once.js";
import { type ConnectOptions, DEFAULT_SERVER, DEFAULT_TIMEOUT, validateOptions } from "../options.js";
import { parseProxy, parseServers, type ServerAddress } from "../servers.js";
import { Attempt, type DialPlan, type Link } from "./attempt.js";
import { combineFailures, type ConnectError } from "./failure.js";
import { createTlsContext, loadTlsMaterial } from "./trust.js";

/** How long a server may keep us waiting before the next one is tried beside it. */
const HEAD_START = 250;

/** Opens links to servers, by every route that the options allow. It sends no credentials. */
export class Dialler {
  private constructor(
    readonly servers: readonly ServerAddress[],
    readonly timeout: number,
    readonly hasClientCertificate: boolean,
    private readonly plan: DialPlan,
  ) {}

  static async create(options: ConnectOptions): Promise<Dialler> {
    validateOptions(options);
    const servers = parseServers(options.server ?? DEFAULT_SERVER);
    const material = await loadTlsMaterial(options);
    const { tlsFirst = false, tlsInsecure = false } = options;
    const hasTlsUrl = servers.some(({ scheme }) => scheme === "tls" || scheme === "wss");

    return new Dialler(servers, options.timeout ?? DEFAULT_TIMEOUT, Boolean(material.cert), {
      requireTls: hasTlsUrl || tlsFirst || tlsInsecure || Boolean(material.ca ?? material.cert),
      tlsFirst,
      tlsInsecure,
      tlsContext: once(() => createTlsContext(material)),
      proxy: options.socksProxy ? parseProxy(options.socksProxy) : undefined,
    });
  }

  /** Tries the servers in order, overlapping when one is slow, and takes the first that greets. */
  async dial(servers: readonly ServerAddress[], signal?: AbortSignal): Promise<Link> {
    const attempts = servers.map((server) => new Attempt(server, this.plan));
    const failures = new Map<Attempt, ConnectError>();
    const timers: NodeJS.Timeout[] = [];
    const finished = new AbortController();
    let winner: Attempt | undefined;

    try {
      return await new Promise<Link>((resolve, reject) => {
        const waiting = [...attempts];
        const giveUp = (): void => {
          const waited = formatDuration(this.timeout);
          reject(
            combineFailures(attempts.map((attempt) => failures.get(attempt) ?? attempt.timedOut(waited))),
          );
        };
        const startNext = (): void => {
          const attempt = finished.signal.aborted ? undefined : waiting.shift();
          attempt?.run().then(
            (link) => {
              winner ??= attempt;
              resolve(link);
            },
            (error: unknown) => {
              if (failures.set(attempt, error as ConnectError).size === attempts.length) giveUp();
              else startNext();
            },
          );
        };
        signal?.throwIfAborted();
        signal?.addEventListener("abort", () => reject(signal.reason as Error), { signal: finished.signal });
        timers.push(setTimeout(giveUp, this.timeout));
        timers.push(setInterval(startNext, Math.min(HEAD_START, this.timeout / 2 / attempts.length)));
        startNext();
      });
    } finally {
      finished.abort();
      for (const timer of timers) clearTimeout(timer);
      for (const attempt of attempts) if (attempt !== winner) attempt.abandon();
    }
  }

  /** Once a server has insisted on TLS, no other is spoken to without it. */
  insistOnTls(): void {
    this.plan.requireTls = true;
  }
}
