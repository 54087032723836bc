import { headerOf, type Message } from "../client/message.js";
import { RequestError } from "../client/requests.js";
import { formatDuration } from "../values/duration.js";
import { NatsopsError, usageError } from "../values/errors.js";
import { type Int, toInt } from "../values/integer.js";
import { stringifyJson } from "../values/json.js";
import { onAbort } from "../values/pause.js";
import type { Consumer } from "./consumer.js";

const [CONTROL, EXPIRED, CONFLICT, NO_RESPONDERS] = [100, 408, 409, 503];
export const ACK = "+ACK";
const ANSWERS = { ack: ACK, nak: "-NAK", term: "+TERM" };
/** The server ends a pull at the timeout, and its word of that needs time to arrive. */
const GRACE = 1000;

export type Answer = keyof typeof ANSWERS;

/** A message, and what its reply subject tells of it. */
export interface Delivery extends Message {
  tries: Int;
  streamSeq: Int;
  consumerSeq: Int;
  time: Date;
  pending: Int;
}

/** The longer form has a domain and an account before the stream. */
const ACK_SUBJECT =
  /^\$JS\.ACK\.(?:[^.]+\.[^.]+\.){1,2}(\d+)\.(\d+)\.(\d+)\.(\d*?)\d{1,6}\.(\d+)(?:\.[^.]+)?$/;

function intOf(digits = ""): Int {
  return digits.length < 16 ? Number(digits) : toInt(BigInt(digits));
}

export function toDelivery({ subject, reply, data, fields }: Message): Delivery | undefined {
  const numbers = ACK_SUBJECT.exec(reply);
  if (!numbers) return undefined;
  const [, tries, streamSeq, consumerSeq, milliseconds, pending] = numbers;
  // Spelt out: a spread would take longer than all the rest of reading a message.
  return {
    subject,
    reply,
    data,
    fields,
    tries: intOf(tries),
    streamSeq: intOf(streamSeq),
    consumerSeq: intOf(consumerSeq),
    time: new Date(Number(milliseconds)),
    pending: intOf(pending),
  };
}

/** Pulls one message at a time, so that none is taken that the caller will not get to. */
export async function* pull(consumer: Consumer, count: number): AsyncGenerator<Delivery> {
  const { connection, prefix, patience } = consumer.api;
  const subject = `${prefix}.CONSUMER.MSG.NEXT.${consumer.stream.name}.${consumer.name}`;
  let wait = Math.ceil(connection.timeout);
  const inbox = connection.subscribe();
  try {
    for (let taken = 0, deadline = performance.now() + patience; taken < count;) {
      connection.publish(subject, stringifyJson({ batch: 1, expires: wait * 1e6 }), inbox.subject);
      const message = await inbox.next(connection.timeout + GRACE);
      const delivery = message && toDelivery(message);
      if (delivery) {
        taken++;
        yield delivery;
        deadline = performance.now() + patience;
        continue;
      }
      if (message?.status === EXPIRED)
        throw new NatsopsError("timeout", `no message for ${consumer.title} within ${formatDuration(wait)}`);
      // This fails if the consumer is not there, and waits for it to have a leader.
      const { deliver_subject: target, max_expires: longest = Infinity } = (await consumer.info()).config;
      if (Number(longest) / 1e6 < wait) {
        wait = Math.floor(Number(longest) / 1e6);
        continue;
      }
      if (target)
        throw usageError(`${consumer.title} pushes its messages`, "Take them with: nats consumer sub");
      const isElection =
        !message ||
        message.status === NO_RESPONDERS ||
        (message.status === CONFLICT && /leader/i.test(message.description ?? ""));
      if (!isElection || performance.now() > deadline)
        throw new NatsopsError(
          message ? "failed" : "timeout",
          `cannot pull from ${consumer.title}: ${message?.description || "it does not answer"}`,
        );
    }
  } finally {
    inbox.close();
  }
}

/** The messages of a push consumer, until `signal` aborts. */
export async function* receive(
  { api, title }: Consumer,
  subject: string,
  queue: string | undefined,
  signal: AbortSignal,
): AsyncGenerator<Delivery> {
  const { connection } = api;
  const subscription = connection.subscribe(subject, queue);
  const forget = onAbort(signal, () => subscription.fail(signal.reason as Error));
  try {
    for (let message; !signal.aborted && (message = await subscription.next());) {
      const delivery = toDelivery(message);
      const flowControl =
        message.status === CONTROL && (headerOf(message, "Nats-Consumer-Stalled") ?? message.reply);
      if (delivery) yield delivery;
      else if (flowControl) connection.publish(flowControl);
      else if (message.status === CONFLICT && /deleted/i.test(message.description ?? ""))
        throw new NatsopsError("not-found", `${title} was deleted`);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    forget();
    subscription.close();
  }
}

/** Returns once the server has it; false if the consumer takes no acknowledgements. */
export async function answer({ api }: Consumer, { reply }: Delivery, how: Answer): Promise<boolean> {
  try {
    await api.connection.request(reply, ANSWERS[how]);
    return true;
  } catch (error) {
    if (error instanceof RequestError && error.failure === "no-responders") return false;
    throw error;
  }
}

/** Does not wait, so that a stream of messages is not slowed to one for each round trip. */
export function acknowledge({ api }: Consumer, { reply }: Delivery): void {
  api.connection.publish(reply, ACK);
}
