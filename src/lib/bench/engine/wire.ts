import { loadCredentials } from "../../client/credentials.js";
import type { Link } from "../../client/dial/attempt.js";
import { Dialler } from "../../client/dial/dialler.js";
import type { ConnectOptions } from "../../client/options.js";
import { urlOf } from "../../client/servers.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import { VERSION } from "../../values/package.js";
import { now } from "../clock.js";
import { Parser } from "./parser.js";
import {
  EMPTY,
  type Handler,
  type Incoming,
  lostConnection,
  type Outgoing,
  type Pipe,
  serverError,
} from "./pipe.js";

const BUFFER_SIZE = 256 * 1024;
/** A larger body goes to the socket as it is, and a shorter text is faster copied by a loop than by Node. */
const [COPY_UP_TO, LOOP_UP_TO] = [32 * 1024, 96];

function headOf({ subject, reply, headers, body }: Outgoing): string {
  const address = reply ? `${subject} ${reply}` : subject;
  if (!headers) return `PUB ${address} ${body.length}\r\n`;
  const block = `NATS/1.0\r\n${headers}\r\n`;
  const size = Buffer.byteLength(block);
  return `HPUB ${address} ${size} ${size + body.length}\r\n${block}`;
}

/** The protocol with nothing between it and the socket. It never reconnects: a run would hide what that lost. */
export class WirePipe implements Pipe {
  readonly maxPayload: number;
  onTrouble: Pipe["onTrouble"] = () => undefined;

  private readonly handlers: Handler[] = [];
  private readonly confirmations: (() => void)[] = [];
  private readonly parser = new Parser(
    (frame) => this.handlers[frame.sid]?.(frame),
    (line) => this.onLine(line),
  );
  // Never written over, as the socket may still hold what has been flushed.
  private buffer: Buffer = EMPTY;
  private flushed = 0;
  private filled = 0;
  private repeated: { message: Outgoing; length: number; frames: Buffer } | undefined;
  private isReading = false;
  private isClosed = false;

  private constructor(private readonly link: Link) {
    this.maxPayload = link.greeting.max_payload ?? Infinity;
    link.stream.on("data", (chunk: Buffer) => this.onData(chunk));
    link.stream.on("error", () => undefined).on("close", () => this.end(lostConnection()));
    link.stream.resume();
  }

  /** Returns a function, so that many connections need the credentials only once. */
  static async opener(options: ConnectOptions): Promise<() => Promise<WirePipe>> {
    const [dialler, credentials] = await Promise.all([Dialler.create(options), loadCredentials(options)]);
    return async () => {
      const link = await dialler.dial(dialler.servers);
      const pipe = new WirePipe(link);
      const name = options.connectionName ?? `natsops ${VERSION}`;
      const client = {
        name,
        lang: "natsops",
        version: VERSION,
        verbose: false,
        protocol: 1,
        headers: true,
        no_responders: true,
      };
      pipe.put(
        `CONNECT ${JSON.stringify({ ...client, ...credentials(link.greeting.nonce, link.server.login) })}\r\n`,
      );
      await pipe.welcome(dialler.timeout);
      return pipe;
    };
  }

  subscribe(subject: string, handler: Handler, queue?: string): void {
    this.put(`SUB ${subject}${queue ? ` ${queue}` : ""} ${this.handlers.push(handler) - 1}\r\n`);
  }

  publish(message: Outgoing): void {
    this.put(headOf(message));
    this.putBody(message.body);
  }

  repeat(message: Outgoing, count: number): void {
    if (this.repeated?.message !== message) {
      const frame = Buffer.concat([Buffer.from(headOf(message)), message.body, Buffer.from("\r\n")]);
      this.repeated = {
        message,
        length: frame.length,
        frames: Buffer.alloc(Math.ceil(BUFFER_SIZE / frame.length) * frame.length, frame),
      };
    }
    const { length, frames } = this.repeated;
    for (let left = count * length; left > 0; left -= frames.length) this.putBytes(frames.subarray(0, left));
  }

  /** `to` can only be the parser's one frame. */
  respond(_to: Incoming, body: Buffer): void {
    const { buffer: source, replyStart, replyEnd } = this.parser.frame;
    if (replyEnd === replyStart) return;
    this.put("PUB ");
    this.reserve(replyEnd - replyStart);
    const { buffer } = this;
    let { filled } = this;
    for (let position = replyStart; position < replyEnd;) buffer[filled++] = source[position++] as number;
    this.filled = filled;
    this.put(body.length === 0 ? " 0\r\n" : ` ${body.length}\r\n`);
    this.putBody(body);
  }

  confirm(done: () => void): void {
    this.confirmations.push(done);
    this.put("PING\r\n");
  }

  flush(): void {
    // One write for all that a chunk of messages gives rise to.
    if (!this.isReading) this.write();
  }

  private write(): void {
    if (this.filled > this.flushed && !this.isClosed)
      this.link.stream.write(this.buffer.subarray(this.flushed, this.filled));
    this.flushed = this.filled;
  }

  close(): void {
    this.isClosed = true;
    this.link.destroy();
  }

  private async welcome(timeout: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        timer = setTimeout(() => reject(new Error(`no answer within ${formatDuration(timeout)}`)), timeout);
        this.onTrouble = reject;
        this.confirm(resolve);
        this.flush();
      });
    } catch (error) {
      this.close();
      throw new NatsopsError(
        "connection",
        `cannot log in to ${urlOf(this.link.server)}: ${reasonOf(error).replace(/, as it does.*/, "")}`,
      );
    } finally {
      clearTimeout(timer);
    }
  }

  private reserve(bytes: number): void {
    if (this.filled + bytes <= this.buffer.length) return;
    this.write();
    this.buffer = Buffer.allocUnsafe(Math.max(bytes, BUFFER_SIZE));
    this.flushed = this.filled = 0;
  }

  private put(text: string): void {
    this.reserve(3 * text.length);
    const { buffer, filled } = this;
    let index = 0;
    if (text.length <= LOOP_UP_TO)
      for (let code; index < text.length && (code = text.charCodeAt(index)) < 0x80;)
        buffer[filled + index++] = code;
    this.filled += index === text.length ? index : buffer.write(text, filled);
  }

  private putBytes(bytes: Buffer): void {
    if (bytes.length > COPY_UP_TO) {
      this.write();
      if (!this.isClosed) this.link.stream.write(bytes);
    } else {
      this.reserve(bytes.length);
      this.buffer.set(bytes, this.filled);
      this.filled += bytes.length;
    }
  }

  private putBody(body: Buffer): void {
    if (body.length > 0) this.putBytes(body);
    this.put("\r\n");
  }

  private onData(chunk: Buffer): void {
    this.parser.frame.time = now();
    try {
      this.isReading = true;
      this.parser.push(chunk);
      this.isReading = false;
      this.write();
    } catch (error) {
      this.end(new NatsopsError("failed", `cannot make sense of the server: ${reasonOf(error)}`));
    }
  }

  private onLine(line: string): void {
    if (line === "PONG") this.confirmations.shift()?.();
    else if (line === "PING") this.put("PONG\r\n");
    else if (line.startsWith("-ERR")) {
      const error = serverError(line.slice(5).replace(/^'|'$/g, ""));
      // The server hangs up after all others.
      if (/permissions|invalid/i.test(line)) this.onTrouble(error, false);
      else this.end(error);
    }
  }

  private end(error: NatsopsError): void {
    if (this.isClosed) return;
    this.close();
    this.onTrouble(error, true);
  }
}
