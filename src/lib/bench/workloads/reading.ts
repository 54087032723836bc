// Reading streams and buckets without a consumer.
import { headerOf } from "../../client/message.js";
import { NatsopsError } from "../../values/errors.js";
import { MIB } from "../../values/size.js";
import type { Client, Routine } from "../client.js";
import { EMPTY, type Incoming } from "../engine/pipe.js";
import { describeStatus, exchange } from "./exchange.js";
import { Pacer } from "./pacer.js";
import { keySubject } from "./storing.js";

const END_OF_BATCH = 204;

/** Bounds one pull or batch, so that large messages do not make us a slow consumer. */
export function maxBytesOf({ pipe }: Client): number {
  return Math.max(8 * MIB, Math.min(2 * pipe.maxPayload, 64 * MIB));
}

function judgeDirect(answer: Incoming): number | string {
  if (answer.status) return `not found: ${describeStatus(answer)}`;
  return answer.size === 0 && headerOf(answer.headers(), "KV-Operation")
    ? "not found: the key is deleted"
    : answer.size;
}

function judgeStored(answer: Incoming): number | string {
  const { message, error } = JSON.parse(answer.body().toString()) as {
    message?: { data?: string };
    error?: { description: string };
  };
  return message
    ? Buffer.byteLength(message.data ?? "", "base64")
    : `not found: ${String(error?.description)}`;
}

function getEach(
  client: Client,
  stream: string,
  lookupOf: (nth: number) => { seq: number } | { last_by_subj: string },
): () => void {
  const { plan, pipe, apiPrefix } = client;
  const subject = `${apiPrefix}.${plan.isDirect ? "DIRECT" : "STREAM.MSG"}.GET.${stream}`;
  return exchange(client, {
    answer: "answer",
    absence: `the stream ${stream} does not answer`,
    window: 1,
    judge: plan.isDirect ? judgeDirect : judgeStored,
    ask(nth, _count, reply) {
      const lookup = lookupOf(nth);
      if (plan.isDirect && "last_by_subj" in lookup)
        pipe.publish({ subject: `${subject}.${lookup.last_by_subj}`, reply, body: EMPTY });
      else pipe.publish({ subject, reply, body: Buffer.from(JSON.stringify(lookup)) });
      return 0;
    },
  });
}

export const getSync: Routine = (client) =>
  getEach(client, client.plan.stream, (nth) => ({ seq: client.plan.firstSequence + nth }));
export const getKeys: Routine = (client) =>
  getEach(client, `KV_${client.plan.bucket}`, (nth) => ({ last_by_subj: keySubject(client, nth) }));

export const getBatches: Routine = (client) => {
  const { plan, pipe, meter, inbox, apiPrefix } = client;
  let seq = plan.firstSequence;
  let batch: { asked: number; received: number; due: number } | undefined;
  const pacer: Pacer = new Pacer(client, {
    answer: "message",
    group: plan.batch,
    room: () => (batch ? 0 : plan.batch),
    send(_first, asked, due) {
      batch = { asked, received: 0, due };
      ask(asked);
    },
  });
  function ask(count: number): void {
    const lookup = { seq, batch: count, next_by_subj: plan.filters[0] ?? ">", max_bytes: maxBytesOf(client) };
    pipe.publish({
      subject: `${apiPrefix}.DIRECT.GET.${plan.stream}`,
      reply: inbox,
      body: Buffer.from(JSON.stringify(lookup)),
    });
  }

  pipe.subscribe(inbox, (message) => {
    if (!batch) return;
    if (!message.status) {
      batch.received++;
      meter.add(1, message.size, message.time);
      return;
    }
    if (message.status !== END_OF_BATCH) {
      client.abort(
        new NatsopsError("not-found", `the stream has no more messages: ${describeStatus(message)}`),
      );
      return;
    }
    seq = Number(headerOf(message.headers(), "Nats-Last-Sequence")) + 1;
    const { asked, received, due } = batch;
    // It has ended at the limit of bytes.
    if (received < asked) {
      ask(asked - received);
      return;
    }
    meter.latency(due, message.time);
    batch = undefined;
    pacer.onAnswer(asked, message.time);
  });
  return pacer.begin;
};
