import { formatDuration } from "../values/duration.js";
import type { Link } from "./dial/attempt.js";
import type { Dialler } from "./dial/dialler.js";
import { ConnectError, explainFailure, lostAlert } from "./dial/failure.js";
import { learntFrom, type ServerAddress, urlOf } from "./servers.js";

const LOGIN_HINT = "See which credentials are in use with: nats context info";

/** The servers that one connection may use: those it was given, then those that they told it of. */
export class ServerPool {
  readonly loginFailures: ConnectError[] = [];
  private readonly known: Map<string, ServerAddress>;

  constructor(
    private readonly dialler: Dialler,
    servers: readonly ServerAddress[],
  ) {
    this.known = new Map(servers.map((server) => [urlOf(server), server]));
  }

  get isEmpty(): boolean {
    return this.known.size === 0;
  }

  async open(signal: AbortSignal): Promise<Link> {
    const link = await this.dialler.dial([...this.known.values()], signal);
    if (link.encrypted) this.dialler.insistOnTls();
    return link;
  }

  learn({ server }: Link, addresses: readonly string[] = []): void {
    for (const learnt of learntFrom(server, addresses)) {
      if (!this.known.has(urlOf(learnt))) this.known.set(urlOf(learnt), learnt);
    }
  }

  forget({ server }: Link): void {
    this.known.delete(urlOf(server));
  }

  loginFailed(link: Link, cause: unknown): void {
    this.loginFailures.push(this.explainLogin(link, cause));
    this.forget(link);
  }

  private explainLogin({ server, greeting }: Link, cause: unknown): ConnectError {
    const { timeout, hasClientCertificate } = this.dialler;
    if (cause === undefined)
      return new ConnectError(server, "authentication", `no answer within ${formatDuration(timeout)}`);
    const failure =
      (greeting.tls_verify && lostAlert(server, cause, hasClientCertificate)) ||
      explainFailure(server, "authentication", cause);
    const isRefusal = failure.reason.startsWith("authorization");
    return isRefusal ? new ConnectError(server, failure.stage, failure.reason, LOGIN_HINT) : failure;
  }
}
