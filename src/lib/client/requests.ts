import { NatsopsError } from "../values/errors.js";
import type { Headers } from "./message.js";

export interface Reply extends Headers {
  data: Buffer;
}

export type RequestFailure = "no-responders" | "denied" | "timeout" | "disconnected";

const KINDS = {
  "no-responders": "not-found",
  denied: "connection",
  timeout: "timeout",
  disconnected: "connection",
} as const;

export class RequestError extends NatsopsError {
  constructor(
    readonly failure: RequestFailure,
    message: string,
  ) {
    super(KINDS[failure], message);
  }
}

export interface PendingRequest {
  subject: string;
  /** How long it may go without a sign of life, in milliseconds. */
  patience: number;
  onReply: (reply: Reply) => void;
  onFailure: (error: Error) => void;
  onSilence: () => void;
}

/**
 * The requests that await replies, oldest first. Their timeouts measure silence: a reply gives new time to
 * the requests sent after its own, as they may be queued behind it.
 */
export class PendingRequests {
  private readonly waiting = new Map<number, PendingRequest & { lastSign: number }>();
  private lastId = 0;

  get size(): number {
    return this.waiting.size;
  }

  add(request: PendingRequest): number {
    this.waiting.set(++this.lastId, { ...request, lastSign: performance.now() });
    return this.lastId;
  }

  remove(id: number): void {
    this.waiting.delete(id);
  }

  /** Finds the request that a reply is for, and counts the reply as a sign of life. */
  answered(id: number): PendingRequest | undefined {
    this.renew(id);
    return this.waiting.get(id);
  }

  renew(fromId = 0): void {
    const now = performance.now();
    for (const [id, request] of this.waiting)
      if (id >= fromId) request.lastSign = Math.max(request.lastSign, now);
  }

  fail(error: Error, subject?: string): void {
    for (const request of [...this.waiting.values()]) {
      if (subject === undefined || request.subject === subject) request.onFailure(error);
    }
  }

  /** Tells each request that has run out of patience, once. */
  reportSilence(): void {
    const now = performance.now();
    for (const request of [...this.waiting.values()]) {
      if (now - request.lastSign < request.patience) continue;
      request.lastSign = Infinity;
      request.onSilence();
    }
  }
}
