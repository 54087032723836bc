// Publishing into streams and buckets.
import { NatsopsError } from "../../values/errors.js";
import type { Client, Routine } from "../client.js";
import { EMPTY } from "../engine/pipe.js";
import { exchange, judgeAck } from "./exchange.js";
import { Messages, numberOf } from "./messages.js";
import { Pacer } from "./pacer.js";

/** The operations of a fast batch (ADR-50). */
const [START, APPEND, END] = [0, 1, 3];
const MAX_FLOW = 65_535;

function acked({ plan }: Client): { answer: string; absence: string; judge: typeof judgeAck } {
  return {
    answer: "acknowledgement",
    absence: `no stream listens on ${plan.subject || `the bucket ${plan.bucket}`}`,
    judge: judgeAck,
  };
}

function publishWithWindow(client: Client, window: number): () => void {
  const messages = new Messages(client);
  const ask = (nth: number, _count: number, reply: string): number => {
    client.pipe.publish(messages.make(nth, reply));
    return messages.first.body.length;
  };
  return exchange(client, { ...acked(client), window, ask });
}

export const publishSync: Routine = (client) => publishWithWindow(client, 1);
export const publishAsync: Routine = (client) => publishWithWindow(client, client.plan.batch);

export const publishAtomic: Routine = (client) => {
  const { plan, task, pipe } = client;
  const messages = new Messages(client);
  const ask = (first: number, count: number, reply: string): number => {
    const id = `Nats-Batch-Id: ${plan.id}-${task.index}-${first}\r\n`;
    for (let step = 1; step <= count; step++) {
      const headers = `${id}Nats-Batch-Sequence: ${step}\r\n${step === count ? "Nats-Batch-Commit: 1\r\n" : ""}`;
      pipe.publish(messages.make(first + step - 1, step === count ? reply : undefined, headers));
    }
    return count * messages.first.body.length;
  };
  return exchange(client, { ...acked(client), window: 1, group: plan.batch, ask });
};

/** One batch for the whole run. The server acknowledges every so many messages, and says how many that is. */
export const publishFast: Routine = (client) => {
  const { plan, task, pipe, meter, inbox } = client;
  const messages = new Messages(client);
  const prefix = `${inbox}.${plan.id}-${task.index}.${Math.min(plan.batch, MAX_FLOW)}.fail`;
  const unanswered: { upTo: number; sentAt: number }[] = [];
  let window = 1;

  const pacer: Pacer = new Pacer(client, {
    answer: "acknowledgement",
    room: () => window - (pacer.sent - pacer.answered),
    send(first, count, sentAt) {
      for (let nth = first; nth < first + count; nth++)
        pipe.publish(messages.make(nth, `${prefix}.${nth + 1}.${nth === 0 ? START : APPEND}.$FI`));
      unanswered.push({ upTo: first + count, sentAt });
    },
    onEnd() {
      pacer.isHeld = pacer.sent > 0;
      if (pacer.isHeld)
        pipe.publish({
          subject: messages.make(0).subject,
          reply: `${prefix}.${pacer.sent + 1}.${END}.$FI`,
          body: EMPTY,
        });
    },
  });
  // At a low rate the next acknowledgement is rightly a long way off.
  const { awaited } = client;
  client.awaited = () => (pacer.isHeld || pacer.sent - pacer.answered >= window ? awaited() : undefined);

  pipe.subscribe(`${inbox}.>`, (message) => {
    const fail = (error: NatsopsError): void => client.abort(error, Math.max(1, pacer.sent - pacer.answered));
    if (message.status) {
      fail(new NatsopsError("not-found", acked(client).absence));
      return;
    }
    const ack = JSON.parse(message.body().toString()) as {
      type?: string;
      seq: number;
      msgs: number;
      count: number;
      error?: { description: string };
    };
    if (ack.error ?? ack.type === "gap") {
      fail(
        new NatsopsError(
          "failed",
          `not stored: ${ack.error?.description ?? "the server missed a part of the batch"}`,
        ),
      );
      return;
    }

    if (ack.type) window = ack.msgs * plan.outstandingAcks;
    else pacer.isHeld = false;
    const upTo = Math.min(ack.type ? ack.seq : ack.count, pacer.sent);
    for (let nth = pacer.answered; nth < upTo; nth++) {
      if (unanswered[0] && unanswered[0].upTo <= nth) unanswered.shift();
      meter.latency(pacer.dueOf(nth, unanswered[0]?.sentAt ?? message.time), message.time);
    }
    const count = Math.max(0, upTo - pacer.answered);
    meter.add(count, count * messages.first.body.length, message.time);
    pacer.onAnswer(count, message.time);
  });
  return pacer.begin;
};

export function keySubject({ plan, task }: Client, nth: number): string {
  return `$KV.${plan.bucket}.${plan.randomKeys > 0 ? Math.floor(Math.random() * plan.randomKeys) : numberOf(task, nth)}`;
}

export const put: Routine = (client) => {
  const { body } = new Messages(client).first;
  // In another domain or account, a bucket's subjects are behind the API's prefix.
  const prefix = client.apiPrefix === "$JS.API" ? "" : `${client.apiPrefix}.`;
  const ask = (nth: number, _count: number, reply: string): number => {
    client.pipe.publish({ subject: prefix + keySubject(client, nth), reply, body });
    return body.length;
  };
  return exchange(client, { ...acked(client), window: 1, ask });
};
