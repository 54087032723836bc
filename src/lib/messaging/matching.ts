import type { Message } from "../client/message.js";

/** Requests that may await their reply. One more lets the oldest go unanswered. */
const MOST_OPEN = 1000;

export type Exchange<M = Message> = readonly [message: M, reply?: Message];

/** Pairs requests with the replies that are seen on their inboxes. */
export class Matcher {
  private readonly open = new Map<string, Message>();

  get isWaiting(): boolean {
    return this.open.size > 0;
  }

  /** What can be shown now. */
  addRequest(message: Message): Exchange[] {
    if (!message.reply) return [[message]];
    const displaced =
      this.open.get(message.reply) ??
      (this.open.size >= MOST_OPEN ? this.open.values().next().value : undefined);
    if (displaced) this.open.delete(displaced.reply);
    this.open.set(message.reply, message);
    return displaced ? [[displaced]] : [];
  }

  addReply(reply: Message): Exchange[] {
    const request = this.open.get(reply.subject);
    this.open.delete(reply.subject);
    return request ? [[request, reply]] : [];
  }

  unanswered(): Exchange[] {
    return [...this.open.values()].map((request) => [request]);
  }
}
