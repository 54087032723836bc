import type { X509Certificate } from "node:crypto";
import { once } from "node:events";
import type net from "node:net";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { type ConnectError, explainFailure } from "../client/dial/failure.js";
import { type Greeting, offersTls, readGreeting } from "../client/dial/greeting.js";
import { Line } from "../client/dial/line.js";
import { serverNameFor } from "../client/dial/trust.js";
import { isWebSocket, type ServerAddress, urlOf } from "../client/servers.js";
import { postQuantumGroup } from "./key-share.js";
import type { HandshakeReport } from "./report.js";
import { type Route, within } from "./route.js";

/** Shares of the timeout: how long a server gets to greet first, and to object once the handshake is done. */
const [GREETING_SHARE, OBJECTION_SHARE] = [0.05, 0.05];
/** Route and gateway ports hang up after two seconds without a handshake. */
const MAX_GREETING_WAIT = 500;
const MAX_HELLO = 4096;
const TLS_RECORDS = [0x15, 0x16];
const [GREETING_START, ERROR_START] = Buffer.from("I-");

export interface ProbeOptions extends Route {
  context: tls.SecureContext;
  tlsFirst: boolean;
  hasClientCertificate: boolean;
  /** Wait for a greeting that follows the handshake, too. */
  needsGreeting: boolean;
}

/** What one try at a handshake showed, as far as it got. Nothing is judged here. */
export interface Observation {
  server: ServerAddress;
  /** The IP that was dialled; unknown behind a proxy. */
  ip?: string;
  greeting?: Greeting;
  isPlaintext?: boolean;
  /** As the server sent them, in DER. */
  certificates: Buffer[];
  staple?: Buffer;
  handshake?: HandshakeReport;
  /** OpenSSL's verdict on the chain, if the handshake got that far and it was a refusal. */
  refusal?: string;
  /** `isAnswer` if the server ended the handshake, as opposed to staying silent. */
  failure?: { error: ConnectError; isAnswer: boolean };
}

/** Observes a server's handshake. It sends nothing inside TLS but, to a WebSocket URL, the upgrade. */
export async function probe(server: ServerAddress, options: ProbeOptions): Promise<Observation> {
  const start = performance.now();
  const seen = await probeOnce(server, options);
  // A TLS-first server with a short timeout of its own hangs up while we wait for its greeting.
  const wasDropped = seen.ip && seen.failure && !seen.greeting && seen.certificates.length === 0;
  const isWorthRetry = wasDropped && !options.tlsFirst && performance.now() - start < options.timeout / 2;
  return isWorthRetry ? probeOnce(server, { ...options, tlsFirst: true }) : seen;
}

/** The other servers' ports of the same kind; undefined if they cannot be learnt, as from a route port. */
export function advertisedBy({ greeting }: Observation): string[] | undefined {
  if (!greeting?.client_id) return greeting?.gateway_urls;
  return greeting.leafnode_urls ?? greeting.connect_urls ?? [];
}

async function probeOnce(server: ServerAddress, options: ProbeOptions): Promise<Observation> {
  const line = new Line(server, options.proxy);
  const attempt = new Probe(line, options);
  options.trace?.(`Probing ${urlOf(server)} as ${server.tlsName}`);
  try {
    await within(options, line, () => attempt.run());
  } catch (error) {
    options.signal?.throwIfAborted();
    const { isAccepted, wasEnded, complaint } = attempt;
    if (!isAccepted)
      attempt.seen.failure = {
        error: explainFailure(server, line.stage, complaint ?? error),
        isAnswer: wasEnded && !complaint,
      };
  }
  return { ...attempt.seen };
}

class Probe {
  readonly seen: Observation;
  /** The handshake is done, and the server has not objected so far. */
  isAccepted = false;
  wasEnded = false;
  /** What the server said in plaintext in place of a handshake, as when it is full. */
  complaint: Error | undefined;
  /** The first bytes of the server's side of the handshake. */
  private opening = Buffer.alloc(0);

  constructor(
    private readonly line: Line,
    private readonly options: ProbeOptions,
  ) {
    this.seen = { server: line.server, certificates: [] };
  }

  /**
   * A port either greets first or waits for TLS, and only silence tells which. So after a moment we say hello
   * anyway. If the greeting was merely late, our hello is just what that server expects next.
   */
  async run(): Promise<void> {
    const { line, options, seen } = this;
    const socket = await line.open();
    if (!options.proxy) seen.ip = socket.remoteAddress;
    line.stage = "greeting";
    const firstByte = peek(socket);
    const isHttp = /^(ws|http)/.test(line.server.scheme);
    if (!options.tlsFirst && !isHttp)
      await Promise.race([firstByte, pause(Math.min(options.timeout * GREETING_SHARE, MAX_GREETING_WAIT))]);

    const carrier = line.keep(
      new Duplex({
        read: () => socket.resume(),
        write: (chunk: Buffer, _encoding, done) => void socket.write(chunk, () => done()),
      }),
    );
    const early = socket.readableLength === 0 ? this.sayHello(carrier) : undefined;
    const byte = await firstByte;
    if (byte === ERROR_START) this.noteComplaint(socket.read() as Buffer);
    if (this.complaint) throw this.complaint;
    if (byte === GREETING_START) seen.greeting = await readGreeting(socket);
    seen.isPlaintext = seen.greeting ? !offersTls(seen.greeting) : !TLS_RECORDS.includes(byte);
    if (seen.isPlaintext) return;

    line.stage = "TLS";
    const secured = early ?? this.sayHello(carrier);
    socket
      .once("data", (chunk) => this.noteComplaint(chunk))
      .on("data", (chunk) => {
        if (this.opening.length < MAX_HELLO) this.opening = Buffer.concat([this.opening, chunk]);
        if (!carrier.push(chunk)) socket.pause();
      })
      .on("close", () => carrier.push(null))
      .resume();
    await this.finishHandshake(secured);
    if (options.needsGreeting && !seen.greeting && !line.server.scheme.startsWith("http"))
      seen.greeting = await readGreeting(
        isWebSocket(line.server) ? await line.upgradeToWebSocket(secured) : secured,
      );
  }

  private noteComplaint(chunk: Buffer): void {
    const words = /^-ERR '(.{1,200}?)'/.exec(chunk.toString())?.[1];
    if (words) this.complaint = new Error(`the server turned us away: ${words.toLowerCase()}`);
  }

  private sayHello(carrier: Duplex): tls.TLSSocket {
    const secured = tls.connect({
      socket: carrier,
      secureContext: this.options.context,
      servername: serverNameFor(this.line.server.tlsName),
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
      minDHSize: 512,
      ...{ requestOCSP: true },
    });
    // This comes with or without a staple, and before a server that dislikes our certificate can hang up.
    secured.once("OCSPResponse", (staple: Buffer | null) => {
      const { seen } = this;
      const { type, name, size } = (secured.getEphemeralKeyInfo() ?? {}) as Partial<tls.EphemeralKeyInfo>;
      seen.staple = staple?.length ? staple : undefined;
      seen.certificates = sentBy(secured.getPeerX509Certificate());
      seen.handshake = {
        protocol: secured.getProtocol(),
        cipher_suite: null,
        key_exchange: postQuantumGroup(this.opening) ?? name ?? (type ? `${type} ${String(size)}` : null),
        tls_first: !seen.greeting,
      };
    });
    return this.line.keep(secured);
  }

  /** In TLS 1.3 the verdict on a client certificate comes after the handshake; `pinned_certs` later still. */
  private async finishHandshake(secured: tls.TLSSocket): Promise<void> {
    const { line, options, seen } = this;
    const ticket = new Promise((resolve) => secured.once("session", resolve));
    try {
      await line.until("secureConnect", secured);
      if (seen.handshake) seen.handshake.cipher_suite = secured.getCipher().standardName;
      if (!secured.authorized) seen.refusal = String(secured.authorizationError);
      // A server that checks certificates owes us a verdict; from any other, silence is no fault.
      this.isAccepted = !seen.greeting?.tls_verify;

      // A ticket shows that TLS has accepted our certificate, however long an OCSP check of it took.
      const judged = secured.getProtocol() === "TLSv1.3" ? ticket : Promise.resolve();
      const quiet = (): Promise<void> => pause(options.timeout * OBJECTION_SHARE);
      const signs = options.hasClientCertificate
        ? [judged.then(quiet)]
        : seen.greeting?.tls_verify
          ? [ticket]
          : [ticket, quiet()];
      await Promise.race([peek(secured), ...signs]);
      this.isAccepted = true;
    } catch (error) {
      this.isAccepted = false;
      this.wasEnded = true;
      throw error;
    }
  }
}

function pause(milliseconds: number): Promise<void> {
  return sleep(milliseconds, undefined, { ref: false });
}

/** The first byte that arrives, which stays in the stream. */
async function peek(stream: net.Socket): Promise<number> {
  if (stream.errored) throw stream.errored;
  if (!stream.readableEnded) await once(stream, "readable");
  const chunk = stream.read() as Buffer | null;
  if (!chunk) throw new Error("the server closed the connection");
  stream.unshift(chunk);
  return chunk.readUInt8(0);
}

function sentBy(first: X509Certificate | undefined): Buffer[] {
  const sent: Buffer[] = [];
  for (let certificate = first; certificate; certificate = certificate.issuerCertificate)
    sent.push(certificate.raw);
  return sent;
}
