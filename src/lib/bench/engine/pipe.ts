import type { Headers } from "../../client/message.js";
import { type ErrorKind, NatsopsError } from "../../values/errors.js";

/** A message, valid only until its handler returns: the wire engine has just one of these. */
export interface Incoming {
  /** Of the body. */
  size: number;
  /** 0 for an ordinary message. */
  status: number;
  hasHeaders: boolean;
  /** When it reached us. */
  time: number;
  body: () => Buffer;
  startsWith: (prefix: Buffer) => boolean;
  reply: () => string;
  headers: () => Headers;
  /** The number that its subject ends with. */
  token: () => number;
}

export type Handler = (message: Incoming) => void;

export interface Outgoing {
  subject: string;
  reply?: string;
  /** Lines of `Name: value\r\n`. */
  headers?: string;
  body: Buffer;
}

/** What a workload needs of a connection. Both engines are one. */
export interface Pipe {
  readonly maxPayload: number;
  /** Hears of each complaint of the server, and of the end of the connection. */
  onTrouble: (error: NatsopsError, isFinal: boolean) => void;
  subscribe: (subject: string, handler: Handler, queue?: string) => void;
  /** `body` must not change afterwards. */
  publish: (message: Outgoing) => void;
  /** The same message many times; pass the same object each time, and it is encoded only once. */
  repeat: (message: Outgoing, count: number) => void;
  respond: (to: Incoming, body: Buffer) => void;
  /** Calls `done` once the server has dealt with all that came before. */
  confirm: (done: () => void) => void;
  /** Sends what has been gathered. Within a handler there is no need to. */
  flush: () => void;
  close: () => void;
}

export const EMPTY = Buffer.alloc(0);

export function serverError(text: string): NatsopsError {
  const kind: ErrorKind = /permissions|authoriz|authentication/i.test(text) ? "connection" : "failed";
  // Without its subject, so that a denial of many subjects counts as one kind of error.
  return new NatsopsError(kind, `the server said: ${text.replace(/\.\d+"/, '.N"')}`);
}

export function lostConnection(): NatsopsError {
  return new NatsopsError("failed", "the server closed the connection, as it does to a slow consumer");
}
