import { headers as createHeaders, type Msg, type MsgHdrs, type NatsConnection } from "@nats-io/nats-core";
import { Connection } from "../../client/connection.js";
import { type Headers, toMessage } from "../../client/message.js";
import type { ConnectOptions } from "../../client/options.js";
import { now } from "../clock.js";
import {
  type Handler,
  type Incoming,
  lostConnection,
  type Outgoing,
  type Pipe,
  serverError,
} from "./pipe.js";

class StockMessage implements Incoming {
  readonly size: number;
  readonly status: number;
  readonly hasHeaders: boolean;
  readonly time = now();

  constructor(private readonly message: Msg) {
    this.size = message.data.length;
    this.hasHeaders = message.headers !== undefined;
    this.status = message.headers?.code ?? 0;
  }

  body(): Buffer {
    return toMessage(this.message).data;
  }

  startsWith(prefix: Buffer): boolean {
    return prefix.equals(this.message.data.subarray(0, prefix.length));
  }

  reply(): string {
    return this.message.reply ?? "";
  }

  headers(): Headers {
    return toMessage(this.message);
  }

  token(): number {
    const { subject } = this.message;
    return Number(subject.slice(subject.lastIndexOf(".") + 1));
  }
}

function headersOf(lines: string): MsgHdrs {
  const headers = createHeaders();
  for (const [, name = "", value = ""] of lines.matchAll(/(.*?): (.*)\r\n/g)) headers.append(name, value);
  return headers;
}

/** The same through nats.js, as an application would publish and subscribe. */
export class StockPipe implements Pipe {
  readonly maxPayload: number;
  onTrouble: Pipe["onTrouble"] = () => undefined;
  private readonly client: NatsConnection;

  private constructor(private readonly connection: Connection) {
    this.client = connection.client;
    this.maxPayload = connection.details.greeting.max_payload ?? Infinity;
    void this.followStatus();
  }

  static opener(options: ConnectOptions): () => Promise<StockPipe> {
    return async () => new StockPipe(await Connection.open(options));
  }

  subscribe(subject: string, handler: Handler, queue?: string): void {
    // A subscription's error is also a status.
    this.client.subscribe(subject, {
      queue,
      callback: (error, message) => (error ? undefined : handler(new StockMessage(message))),
    });
  }

  publish({ subject, reply, headers, body }: Outgoing): void {
    if (!this.client.isClosed())
      this.client.publish(subject, body, { reply, headers: headers ? headersOf(headers) : undefined });
  }

  repeat(message: Outgoing, count: number): void {
    for (let sent = 0; sent < count; sent++) this.publish(message);
  }

  respond(to: Incoming, body: Buffer): void {
    if (to.reply()) this.publish({ subject: to.reply(), body });
  }

  confirm(done: () => void): void {
    // A moment later, as the complaints that came before the answer are still on their way to `followStatus`.
    this.client.flush().then(
      () => setImmediate(done),
      () => undefined,
    );
  }

  flush(): void {
    // nats.js does that at the end of each turn of the event loop.
  }

  close(): void {
    this.onTrouble = () => undefined;
    this.connection.close();
  }

  private async followStatus(): Promise<void> {
    for await (const status of this.client.status()) {
      if (status.type === "error") this.onTrouble(serverError(status.error.message), false);
      if (status.type === "disconnect") break;
    }
    this.onTrouble(lostConnection(), true);
    this.close();
  }
}
