// Publishing and subscribing.
import { setTimeout as sleep } from "node:timers/promises";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { Client, Routine } from "../client.js";
import { now } from "../clock.js";
import { EMPTY } from "../engine/pipe.js";
import { listenedSubject, Messages } from "./messages.js";
import { Pacer } from "./pacer.js";
import { Receiver } from "./receiving.js";
import { codecOf } from "./scenarios.js";

/** A block of messages is followed by a ping, and counts when that is answered. This bounds what is unconfirmed. */
const BLOCKS_IN_FLIGHT = 4;
const [BLOCK_BYTES, STAMPED_BLOCK_BYTES] = [512 * 1024, 16 * 1024];
const FRAME_OVERHEAD = 32;
/** A stamp is the time that a message was due, then its publisher and its number. */
export const [TIME_SIZE, STAMP_SIZE] = [8, 16];

/** `write` sends a block, and returns the bytes of its bodies. */
function publishInBlocks(
  client: Client,
  blockSize: number,
  hasLatency: boolean,
  write: (first: number, count: number, pacer: Pacer) => number,
): () => void {
  const { pipe, meter, task } = client;
  let [blocks, denied] = [0, 0];
  const pacer: Pacer = new Pacer(client, {
    answer: "confirmation",
    room: () => (blocks < BLOCKS_IN_FLIGHT ? blockSize : 0),
    send(first, count, sentAt) {
      const bytes = write(first, count, pacer);
      blocks++;
      pipe.confirm(() => {
        const [time, accepted] = [now(), Math.max(0, count - denied)];
        meter.add(accepted, Math.round((bytes * accepted) / count), time);
        if (hasLatency && task.rate > 0)
          for (let nth = 0; nth < accepted; nth++) meter.latency(pacer.dueOf(first + nth, sentAt), time);
        else if (hasLatency && accepted > 0) meter.latency(sentAt, time, accepted);
        [blocks, denied] = [blocks - 1, denied - (count - accepted)];
        pacer.onAnswer(count, time);
      });
    },
  });
  client.onDenial = () => {
    denied++;
    pacer.stop();
  };
  return pacer.begin;
}

export const publish: Routine = (client) => {
  const messages = new Messages(client);
  const { length } = messages.first.body;
  return publishInBlocks(client, Math.ceil(BLOCK_BYTES / (length + FRAME_OVERHEAD)), true, (first, count) => {
    if (messages.isAlike) client.pipe.repeat(messages.first, count);
    else for (let nth = first; nth < first + count; nth++) client.pipe.publish(messages.make(nth));
    return count * length;
  });
};

export const subscribe: Routine = (client) => {
  const receiver = new Receiver(client);
  client.pipe.subscribe(listenedSubject(client.plan), (message) => receiver.count(message));
  return receiver.begin;
};

/** A scenario's stamp comes before its bytes; any other takes the place of the first. */
export const publishStamped: Routine = async (client) => {
  const { plan, pipe, task, meter } = client;
  const messages = new Messages(client);
  const plain = messages.first.body;
  const codec = plan.scenario && (await codecOf(plan.scenario, plan));
  const unmeasured = { ...meter.stages };
  if (!codec && plain.length < TIME_SIZE)
    throw usageError(`a message needs ${TIME_SIZE} bytes, for its time`);
  const bodyOf = (nth: number, due: number): Buffer => {
    const content = codec ? codec.seal(nth, due >= meter.start ? meter.stages : unmeasured) : plain;
    const body = Buffer.allocUnsafe(content.length + (codec ? STAMP_SIZE : 0));
    body.set(content, body.length - content.length);
    body.writeDoubleLE(due);
    if (body.length >= STAMP_SIZE) body.writeUIntLE(nth, body.writeUInt16LE(task.slot, TIME_SIZE), 6);
    return body;
  };
  const sample = bodyOf(0, 0);
  messages.assertFits(sample);

  return publishInBlocks(
    client,
    Math.ceil(STAMPED_BLOCK_BYTES / (sample.length + FRAME_OVERHEAD)),
    false,
    (first, count, pacer) => {
      let bytes = 0;
      for (let nth = first; nth < first + count; nth++) {
        const body = bodyOf(nth, pacer.dueOf(nth, now()));
        pipe.publish(messages.make(nth, undefined, "", body));
        bytes += body.length;
      }
      return bytes;
    },
  );
};

export const subscribeStamped: Routine = async (client) => {
  const { plan, pipe, meter } = client;
  const receiver = new Receiver(client, true);
  const codec = plan.scenario && (await codecOf(plan.scenario, plan));
  const unmeasured = { ...meter.stages };
  // A publisher's messages arrive in order, so one that is not later than the last has been here before.
  const last = new Float64Array(plan.clients).fill(-1);
  pipe.subscribe(
    listenedSubject(plan),
    (message) => {
      if (message.size === 0) {
        pipe.respond(message, EMPTY);
        return;
      }
      const body = message.body();
      const due = body.length >= TIME_SIZE ? body.readDoubleLE() : NaN;
      const [slot, nth] =
        body.length >= STAMP_SIZE
          ? [body.readUInt16LE(TIME_SIZE), body.readUIntLE(TIME_SIZE + 2, 6)]
          : [0, NaN];
      if (!(due > 0 && due <= message.time && slot < plan.clients)) {
        meter.fail({ kind: "failed", message: "a message came that is not of this run" });
        return;
      }
      if (nth <= (last[slot] as number)) {
        meter.duplicates++;
        return;
      }
      last[slot] = nth;
      receiver.count(message);
      try {
        codec?.open(body.subarray(STAMP_SIZE), message.time >= meter.start ? meter.stages : unmeasured);
      } catch {
        meter.fail({ kind: "failed", message: "a message could not be decoded" });
        return;
      }
      meter.latency(due, codec ? now() : message.time);
    },
    plan.queue || undefined,
  );
  return receiver.begin;
};

/** Between two servers, a subscription takes a moment to become known. An empty message asks whether it is. */
export async function awaitSubscriber(client: Client): Promise<void> {
  const { pipe, plan, inbox, timeout } = client;
  const heard = { isThere: false };
  pipe.subscribe(inbox, ({ status }) => (heard.isThere ||= status === 0));
  for (const deadline = now() + timeout; !heard.isThere;) {
    if (now() > deadline)
      throw new NatsopsError("not-found", "messages do not get from the one server to the other");
    pipe.publish({ subject: plan.subject, reply: inbox, body: EMPTY });
    pipe.flush();
    await sleep(10);
  }
}
