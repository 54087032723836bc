import type { Duplex } from "node:stream";
import { isObject } from "../../values/json.js";
import { MIB } from "../../values/size.js";

const MAX_GREETING_BYTES = MIB;
const NOT_NATS = "what answered is not a NATS server";

/** The parts of a server's INFO that we act on. */
export interface Greeting {
  server_id: string;
  server_name?: string;
  version: string;
  nonce?: string;
  cluster?: string;
  jetstream?: boolean;
  domain?: string;
  client_id?: number;
  client_ip?: string;
  max_payload?: number;
  headers?: boolean;
  tls_required?: boolean;
  tls_available?: boolean;
  tls_verify?: boolean;
  connect_urls?: string[];
  /** Only the greetings of gateway and leaf ports have these. */
  gateway_urls?: string[];
  leafnode_urls?: string[];
}

export function offersTls({ tls_required, tls_available }: Greeting): boolean {
  return Boolean(tls_required) || Boolean(tls_available);
}

/** Reads the first line, and leaves the stream paused at the byte after it. */
export function readGreeting(stream: Duplex): Promise<Greeting> {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const finish = (outcome: Greeting | Error): void => {
      stream.off("readable", onReadable).off("error", finish).off("end", onEnd).off("close", onEnd);
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const onEnd = (): void => finish(new Error("the server closed the connection"));
    const onReadable = (): void => {
      for (let chunk; (chunk = stream.read() as Buffer | null);) received = Buffer.concat([received, chunk]);
      const end = received.indexOf("\n");
      if (end >= 0) {
        finish(parseGreeting(received.toString("utf8", 0, end)));
        if (end + 1 < received.length) stream.unshift(received.subarray(end + 1));
      } else if (received.length > MAX_GREETING_BYTES) {
        finish(new Error(NOT_NATS));
      }
    };
    stream.on("readable", onReadable).on("error", finish).on("end", onEnd).on("close", onEnd);
  });
}

function parseGreeting(line: string): Greeting | Error {
  if (line.startsWith("-ERR")) return new Error(`the server said ${line.slice("-ERR".length).trim()}`);
  try {
    const info: unknown = line.startsWith("INFO ") && JSON.parse(line.slice("INFO ".length));
    const isValid =
      isObject(info) && /\d+\.\d+\.\d+/.test(String(info.version)) && typeof info.version === "string";
    return isValid ? (info as unknown as Greeting) : new Error(NOT_NATS);
  } catch {
    return new Error(NOT_NATS);
  }
}
