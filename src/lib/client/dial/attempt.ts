import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import type { Duplex } from "node:stream";
import tls from "node:tls";
import { codeOf } from "../../values/errors.js";
import { isWebSocket, type ServerAddress, urlOf } from "../servers.js";
import { ConnectError, explainFailure, type Stage } from "./failure.js";
import { type Greeting, readGreeting } from "./greeting.js";
import { checkName } from "./trust.js";

export interface DialPlan {
  /** Whether plaintext is out of the question. */
  requireTls: boolean;
  tlsFirst: boolean;
  tlsInsecure: boolean;
  /** Lazy, as loading the system's roots takes longer than a plaintext command does. */
  tlsContext: () => Promise<tls.SecureContext>;
  proxy?: ServerAddress;
}

/** An open line to a server: greeted, encrypted if it is to be, and with nothing sent over it yet. */
export interface Link {
  server: ServerAddress;
  stream: Duplex;
  greeting: Greeting;
  encrypted: boolean;
  /** Drops the line at once, with every layer on it. */
  destroy: () => void;
}

/** One try at one server. It knows which stage it is in, so that a timeout can say where it was stuck. */
export class Attempt {
  private stage: Stage = "TCP";
  private encrypted = false;
  private readonly layers: Duplex[] = [];
  private readonly abandoned = new AbortController();

  constructor(
    readonly server: ServerAddress,
    private readonly plan: DialPlan,
  ) {}

  async run(): Promise<Link> {
    try {
      const socket = await this.openSocket();
      const opened = isWebSocket(this.server) ? await this.overWebSocket(socket) : await this.overTcp(socket);
      return { ...opened, server: this.server, encrypted: this.encrypted, destroy: () => this.abandon() };
    } catch (error) {
      this.abandon();
      throw explainFailure(this.server, this.stage, error);
    }
  }

  abandon(): void {
    this.abandoned.abort();
    for (const layer of this.layers) layer.destroy();
  }

  timedOut(waited: string): ConnectError {
    const mayBeTlsFirst = this.stage === "greeting" && !this.encrypted && !isWebSocket(this.server);
    const hint = mayBeTlsFirst
      ? "If the server starts with TLS, add --tlsfirst; if this is its WebSocket port, use ws://."
      : undefined;
    return new ConnectError(this.server, this.stage, `no answer within ${waited}`, hint);
  }

  private async overTcp(socket: net.Socket): Promise<Pick<Link, "stream" | "greeting">> {
    const stream = this.plan.tlsFirst ? await this.startTls(socket) : socket;
    const greeting = await this.greet(stream);
    if (this.encrypted || !(greeting.tls_required || this.plan.requireTls)) return { stream, greeting };
    if (!greeting.tls_required && !greeting.tls_available) {
      const hint = "To connect in plaintext, use nats:// and no TLS setting; see: nats context info";
      throw new ConnectError(this.server, "TLS", "the server does not offer TLS", hint);
    }
    return { stream: await this.startTls(socket), greeting };
  }

  private async overWebSocket(socket: net.Socket): Promise<Pick<Link, "stream" | "greeting">> {
    const { WebSocket, createWebSocketStream } = await import("ws");
    const carrier = this.plan.requireTls ? await this.startTls(socket) : socket;
    this.stage = "WebSocket";
    const url = urlOf({ ...this.server, scheme: "ws", path: "" }) + this.server.path;
    const webSocket = new WebSocket(url, {
      createConnection: () => carrier,
      perMessageDeflate: false,
      maxPayload: 0,
    });
    const stream = this.keep(createWebSocketStream(webSocket));
    await once(webSocket, "open", { signal: this.abandoned.signal });
    return { stream, greeting: await this.greet(stream) };
  }

  private greet(stream: Duplex): Promise<Greeting> {
    this.stage = "greeting";
    return readGreeting(stream);
  }

  private async openSocket(): Promise<net.Socket> {
    const { proxy } = this.plan;
    if (!proxy) return this.connectDirectly();

    this.stage = "SOCKS proxy";
    const { SocksClient } = await import("socks");
    const socket = this.keep(net.connect({ host: proxy.host, port: proxy.port, noDelay: true }));
    await once(socket, "connect", { signal: this.abandoned.signal });
    const { user, token, password } = proxy.login ?? {};
    // The proxy resolves the name, which often exists only on its side.
    await SocksClient.createConnection({
      command: "connect",
      existing_socket: socket,
      destination: { host: this.server.host, port: this.server.port },
      proxy: { type: 5, host: proxy.host, port: proxy.port, userId: user ?? token, password },
    });
    return socket;
  }

  private async connectDirectly(): Promise<net.Socket> {
    const { host, port } = this.server;
    if (!net.isIP(host)) this.stage = "DNS";
    const socket = this.keep(net.connect({ host, port, noDelay: true, autoSelectFamily: true }));
    socket.on("lookup", (error: Error | null) => {
      if (!error) this.stage = "TCP";
    });
    try {
      await once(socket, "connect", { signal: this.abandoned.signal });
    } catch (error) {
      // Of a name's addresses, one that refused says more than one of a family that this machine lacks.
      const errors: unknown[] = error instanceof AggregateError ? error.errors : [error];
      throw errors.find((each) => codeOf(each) === "ECONNREFUSED") ?? errors[0];
    }
    return socket;
  }

  private async startTls(socket: net.Socket): Promise<tls.TLSSocket> {
    this.stage = "TLS";
    const { tlsName } = this.server;
    const secured = tls.connect({
      socket,
      secureContext: await this.plan.tlsContext(),
      servername: net.isIP(tlsName) ? undefined : tlsName,
      rejectUnauthorized: !this.plan.tlsInsecure,
      checkServerIdentity: (_host, { raw }) => checkName(tlsName, new X509Certificate(raw)),
    });
    await once(this.keep(secured), "secureConnect", { signal: this.abandoned.signal });
    this.encrypted = true;
    return secured;
  }

  private keep<T extends Duplex>(layer: T): T {
    // Whoever reads the top layer hears of errors; unheard ones from below would end the process.
    layer.on("error", () => undefined);
    this.layers.unshift(layer);
    if (this.abandoned.signal.aborted) layer.destroy();
    return layer;
  }
}
