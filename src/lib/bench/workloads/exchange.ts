import { NatsopsError } from "../../values/errors.js";
import type { Client } from "../client.js";
import type { Incoming } from "../engine/pipe.js";
import { Pacer } from "./pacer.js";

/** Replies go to this many subjects in turn: enough to tell a second answer, and few enough for the server's cache. */
const MIN_SLOTS = 64;
const NO_RESPONDERS = 503;
const ERROR_START = Buffer.from('{"error"');

export interface Exchange {
  answer: string;
  /** What it means that there are no responders. */
  absence: string;
  /** Requests in flight. */
  window: number;
  /** Messages that each request stands for. */
  group?: number;
  /** Sends one request, and returns the bytes that count for it. */
  ask: (first: number, count: number, reply: string) => number;
  /** Further bytes that count, or why the answer is a failure. */
  judge: (answer: Incoming) => number | string;
}

export function describeStatus(message: Incoming): string {
  return `${message.status} ${message.headers().description ?? ""}`.trim();
}

export function judgeAck(ack: Incoming): number | string {
  if (ack.status) return `not stored: ${describeStatus(ack)}`;
  return ack.startsWith(ERROR_START)
    ? `not stored: ${/"description":"(.*?)"[,}]/.exec(ack.body().toString())?.[1] ?? "refused"}`
    : 0;
}

/** Requests with a sliding window: each answer lets the next one go. */
export function exchange(
  client: Client,
  { answer, absence, window, group = 1, ask, judge }: Exchange,
): () => void {
  const { pipe, meter, inbox } = client;
  const slots = Array.from({ length: Math.max(window, MIN_SLOTS) }, (_, index) => ({
    reply: `${inbox}.${index}`,
    count: 0,
    bytes: 0,
    due: 0,
  }));
  type Slot = (typeof slots)[number];
  let [next, inFlight] = [0, 0];

  const pacer: Pacer = new Pacer(client, {
    answer,
    group,
    room: () => (inFlight < window && (slots[next] as Slot).count === 0 ? group : 0),
    send(first, count, time) {
      const slot = slots[next] as Slot;
      [next, inFlight] = [(next + 1) % slots.length, inFlight + 1];
      slot.count = count;
      slot.due = pacer.dueOf(first + count - 1, time);
      slot.bytes = ask(first, count, slot.reply);
    },
  });

  pipe.subscribe(`${inbox}.*`, (message) => {
    const slot = slots[message.token()];
    if (!slot?.count) return;
    const { count, bytes, due } = slot;
    if (message.status === NO_RESPONDERS) {
      client.abort(new NatsopsError("not-found", absence), pacer.sent - pacer.answered);
      return;
    }
    const verdict = judge(message);
    if (typeof verdict === "string") {
      meter.fail({ kind: "failed", message: verdict }, count);
    } else {
      meter.add(count, bytes + verdict, message.time);
      meter.latency(due, message.time);
    }
    slot.count = 0;
    inFlight--;
    pacer.onAnswer(count, message.time);
  });
  return pacer.begin;
}
