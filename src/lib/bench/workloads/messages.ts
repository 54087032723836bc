import { usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import type { Client } from "../client.js";
import type { Outgoing } from "../engine/pipe.js";
import type { Plan, Task } from "../plan.js";

export function bodyOf({ payload, size }: Plan): Buffer {
  return payload === undefined ? Buffer.alloc(size) : Buffer.from(payload, "base64");
}

/** The number of a client's nth message among all of the run. */
export function numberOf({ offset, stride }: Task, nth: number): number {
  return offset + nth * stride;
}

export function listenedSubject({ subject, spread }: Plan): string {
  return spread ? `${subject}.*` : subject;
}

/** Makes a client's messages. Unless `isAlike`, each is a new object. */
export class Messages {
  readonly isAlike: boolean;
  readonly first: Outgoing;
  private readonly digits: number;

  constructor(private readonly client: Client) {
    const { plan } = client;
    const headers = plan.headers.map(([name, value]) => `${name}: ${value}\r\n`).join("");
    this.first = { subject: plan.subject, reply: undefined, headers, body: bodyOf(plan) };
    this.isAlike = !plan.spread && !plan.dedup;
    this.digits = String(plan.spread?.max).length;
    this.assertFits(this.first.body);
  }

  make(nth: number, reply?: string, moreHeaders = "", body = this.first.body): Outgoing {
    const { plan, task } = this.client;
    const number = numberOf(task, nth);
    const id = plan.dedup ? `Nats-Msg-Id: ${plan.id}-${number}\r\n` : "";
    return {
      subject: this.subjectOf(number),
      reply,
      headers: `${this.first.headers ?? ""}${id}${moreHeaders}`,
      body,
    };
  }

  assertFits({ length }: Buffer): void {
    const { maxPayload } = this.client.pipe;
    if (length > maxPayload)
      throw usageError(
        `a message of ${formatInt(length)} bytes is over the server's limit of ${formatInt(maxPayload)}`,
      );
  }

  /** Padded as natscli pads them. */
  private subjectOf(number: number): string {
    const { subject, spread } = this.client.plan;
    if (!spread) return subject;
    const token = spread.isRandom
      ? Math.floor(Math.random() * spread.max)
      : spread.max > 0
        ? number % spread.max
        : number;
    return `${subject}.${String(token).padStart(this.digits, "0")}`;
  }
}
