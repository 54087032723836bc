import { headerOf } from "../../client/message.js";
import { RequestError } from "../../client/requests.js";
import { stringifyJson } from "../../values/json.js";
import { onAbort } from "../../values/pause.js";
import { MIB } from "../../values/size.js";
import type { Consumer } from "../consumer.js";
import { type Delivery, toDelivery } from "../delivery.js";

const EXPIRED = 408;
/** How long a pull waits on the server, in milliseconds. */
const EXPIRY = 2000;
/** What one pull asks for. Two are in flight at most, and so little waits for a slow reader. */
const [MOST_MESSAGES, USUAL_BYTES] = [1000, 4 * MIB];

export interface PullLimits {
  /** The most messages to take in all. */
  count?: number;
  batch?: number;
  bytes?: number;
  /** In milliseconds. */
  expiry?: number;
}

/**
 * Pulls as fast as its batches are taken, and gives an empty one when a pull expires. It returns when the consumer
 * is gone or silent, when it has `count`, or when `signal` has aborted and what was on its way has come.
 */
export async function* pullBatches(
  consumer: Consumer,
  signal: AbortSignal,
  limits: PullLimits = {},
): AsyncGenerator<Delivery[]> {
  const { connection, prefix } = consumer.api;
  const { batch: most = MOST_MESSAGES, bytes = Infinity } = limits;
  const expiry = Math.min(limits.expiry ?? EXPIRY, EXPIRY);
  const max_bytes = Math.min(2 * USUAL_BYTES + connection.maxPayload, bytes);
  const inbox = connection.subscribe();
  const forget = onAbort(signal, () => inbox.drain());
  let [left, asked, size] = [limits.count ?? Infinity, 0, connection.maxPayload];
  try {
    while (left > 0) {
      const usual = Math.max(1, Math.min(Math.floor(USUAL_BYTES / size), most));
      const batch = Math.min(usual, left - asked);
      if (asked <= usual && batch > 0 && !signal.aborted) {
        const request = stringifyJson({ batch, max_bytes, expires: expiry * 1e6 });
        connection.publish(
          `${prefix}.CONSUMER.MSG.NEXT.${consumer.stream.name}.${consumer.name}`,
          request,
          inbox.subject,
        );
        asked += batch;
      }
      const messages = await inbox.take(expiry + connection.timeout);
      const deliveries = messages.map(toDelivery).filter((delivery) => delivery !== undefined);
      const statuses = messages.filter(({ status, reply }) => status && !reply);
      [left, asked] = [left - deliveries.length, asked - deliveries.length];
      for (const status of statuses)
        asked = Math.max(0, asked - Number(headerOf(status, "Nats-Pending-Messages") ?? asked));
      if (deliveries.length > 0) size = Math.max(size / 2, ...deliveries.map(({ data }) => data.length));
      if (deliveries.length > 0 || statuses.some(({ status }) => status === EXPIRED)) yield deliveries;
      const isOver = statuses.some(
        ({ status, description = "" }) => status !== EXPIRED && !/MaxBytes$|Completed/.test(description),
      );
      if (messages.length === 0 || isOver) return;
    }
  } catch (error) {
    // Whoever goes on finds out whether the connection is back.
    if (!(error instanceof RequestError && error.failure === "disconnected") && !connection.isClosed)
      throw error;
  } finally {
    forget();
    inbox.close();
  }
}
