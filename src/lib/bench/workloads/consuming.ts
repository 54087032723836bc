import { headerOf } from "../../client/message.js";
import { NatsopsError } from "../../values/errors.js";
import type { Client, Routine } from "../client.js";
import { now } from "../clock.js";
import { EMPTY, type Incoming } from "../engine/pipe.js";
import type { Plan } from "../plan.js";
import { describeStatus } from "./exchange.js";
import { maxBytesOf } from "./reading.js";
import { Receiver } from "./receiving.js";

/** A pull ends after this many milliseconds. One that has not ended a second later was lost in an election. */
const [EXPIRY, GRACE] = [2000, 1000];
const HARMLESS = /^(408|409 (Message Size Exceeds MaxBytes|Batch Completed|Leadership Change))/;

/** Each client of `js ordered` has a consumer of its own. */
export function orderedConsumer({ id }: Plan, index: number): string {
  return `nats-bench-${id}-${index}`;
}

/** Pulls again when at most `refillAt` messages are still to come. */
function consume(client: Client, consumer: string, refillAt: number, isAcking: boolean): () => void {
  const { plan, task, pipe, meter, inbox, apiPrefix } = client;
  const receiver = new Receiver(client);
  const subject = `${apiPrefix}.CONSUMER.MSG.NEXT.${plan.stream}.${consumer}`;
  const isOneByOne = plan.sleep > 0 || (isAcking && plan.doubleAck);
  // `coming` counts a message until it has been dealt with, and `inHand` of them have arrived.
  let [coming, inHand, pulledAt, heardAt] = [0, 0, 0, 0];
  let onAckConfirmed = (): void => undefined;

  function pull(): void {
    if (coming > refillAt || receiver.isOver) return;
    const batch = Math.min(plan.batch, task.count - meter.total) - coming;
    if (batch <= 0) return;
    const request = { batch, max_bytes: maxBytesOf(client), expires: EXPIRY * 1e6 };
    pipe.publish({ subject, reply: inbox, body: Buffer.from(JSON.stringify(request)) });
    pipe.flush();
    coming += batch;
    heardAt = pulledAt = now();
  }

  function dealtWith(message: Pick<Incoming, "size" | "time">): void {
    receiver.count(message);
    if (--coming > refillAt) return;
    if (refillAt === 0 && plan.workload === "js fetch") meter.latency(pulledAt, message.time);
    pull();
  }

  function confirmedAck(reply: string): Promise<void> {
    pipe.publish({ subject: reply, reply: `${inbox}.ack`, body: EMPTY });
    pipe.flush();
    return new Promise((resolve) => (onAckConfirmed = resolve));
  }

  pipe.subscribe(`${inbox}.ack`, () => onAckConfirmed());
  pipe.subscribe(inbox, (message) => {
    heardAt = message.time;
    if (receiver.isOver) return;
    if (message.status) {
      const status = describeStatus(message);
      if (!HARMLESS.test(status)) {
        client.abort(
          new NatsopsError(
            message.status === 503 ? "not-found" : "failed",
            `cannot pull from ${consumer}: ${status}`,
          ),
        );
        return;
      }
      coming = Math.max(
        inHand,
        coming - Number(headerOf(message.headers(), "Nats-Pending-Messages") ?? coming),
      );
      pull();
      return;
    }
    // The server deals with acknowledgements in order, so confirming the last confirms them all.
    const mustConfirm = isAcking && (plan.doubleAck || meter.total + inHand + 1 === task.count);
    if (!isOneByOne && !mustConfirm) {
      if (isAcking) pipe.respond(message, EMPTY);
      dealtWith(message);
      return;
    }
    const [reply, { size }] = [message.reply(), message];
    inHand++;
    receiver.inTurn(async () => {
      if (mustConfirm) await confirmedAck(reply);
      else if (isAcking) pipe.publish({ subject: reply, body: EMPTY });
      inHand--;
      dealtWith({ size, time: now() });
    });
  });

  const { onTick } = client;
  client.onTick = () => {
    onTick();
    if (pulledAt === 0 || now() - heardAt < EXPIRY + GRACE) return;
    coming = inHand;
    pull();
  };
  receiver.wrapUp = () => void client.confirmed().then(() => client.finish());
  return () => {
    receiver.begin();
    pull();
  };
}

export const consumeOrdered: Routine = (client) =>
  consume(client, orderedConsumer(client.plan, client.task.index), Math.floor(client.plan.batch / 2), false);
export const consumeDurable: Routine = (client) =>
  consume(client, client.plan.consumer, Math.floor(client.plan.batch / 2), client.plan.acks !== "none");
export const fetchDurable: Routine = (client) =>
  consume(client, client.plan.consumer, 0, client.plan.acks !== "none");
