import { X509Certificate } from "node:crypto";
import type net from "node:net";
import type { Duplex } from "node:stream";
import type tls from "node:tls";
import { isWebSocket, type ServerAddress } from "../servers.js";
import { ConnectError, explainFailure } from "./failure.js";
import { type Greeting, offersTls, readGreeting } from "./greeting.js";
import { Line } from "./line.js";
import { checkName, serverNameFor } from "./trust.js";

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

/** One try at getting a link to one server. */
export class Attempt {
  private encrypted = false;
  private readonly line: Line;

  constructor(
    readonly server: ServerAddress,
    private readonly plan: DialPlan,
  ) {
    this.line = new Line(server, plan.proxy);
  }

  async run(): Promise<Link> {
    try {
      const socket = await this.line.open();
      const opened = isWebSocket(this.server) ? await this.overWebSocket(socket) : await this.overTcp(socket);
      return { ...opened, server: this.server, encrypted: this.encrypted, destroy: () => this.abandon() };
    } catch (error) {
      this.abandon();
      throw explainFailure(this.server, this.line.stage, error);
    }
  }

  abandon(): void {
    this.line.abandon();
  }

  timedOut(waited: string): ConnectError {
    const { stage } = this.line;
    const mayBeTlsFirst = stage === "greeting" && !this.encrypted && !isWebSocket(this.server);
    const hint = mayBeTlsFirst
      ? "If the server starts with TLS, add --tlsfirst; if this is its WebSocket port, use ws://."
      : undefined;
    return new ConnectError(this.server, stage, `no answer within ${waited}`, hint);
  }

  private async overTcp(socket: net.Socket): Promise<Pick<Link, "stream" | "greeting">> {
    const stream = this.plan.tlsFirst ? await this.startTls(socket) : socket;
    const greeting = await this.greet(stream);
    if (this.encrypted || !(greeting.tls_required || this.plan.requireTls)) return { stream, greeting };
    if (!offersTls(greeting)) {
      const hint = "To connect in plaintext, use nats:// and no TLS setting; see: nats context info";
      throw new ConnectError(this.server, "TLS", "the server does not offer TLS", hint);
    }
    return { stream: await this.startTls(socket), greeting };
  }

  private async overWebSocket(socket: net.Socket): Promise<Pick<Link, "stream" | "greeting">> {
    const carrier = this.plan.requireTls ? await this.startTls(socket) : socket;
    const stream = await this.line.upgradeToWebSocket(carrier);
    return { stream, greeting: await this.greet(stream) };
  }

  private greet(stream: Duplex): Promise<Greeting> {
    this.line.stage = "greeting";
    return readGreeting(stream);
  }

  private async startTls(socket: net.Socket): Promise<tls.TLSSocket> {
    this.line.stage = "TLS";
    const { tlsName } = this.server;
    const { connect } = await import("node:tls");
    const secured = connect({
      socket,
      secureContext: await this.plan.tlsContext(),
      servername: serverNameFor(tlsName),
      rejectUnauthorized: !this.plan.tlsInsecure,
      checkServerIdentity: (_host, { raw }) => checkName(tlsName, new X509Certificate(raw)),
    });
    await this.line.until("secureConnect", secured);
    this.encrypted = true;
    return secured;
  }
}
