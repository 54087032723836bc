import type { Connection } from "../../client/connection.js";
import { usageError } from "../../values/errors.js";
import { pause } from "../../values/pause.js";
import { JetStream } from "../api.js";
import { ifPresent } from "../asset.js";
import { isSame } from "../config/json.js";
import { Consumer } from "../consumer.js";
import { type Delivery, receive } from "../delivery.js";
import { Stream } from "../stream.js";
import type { ConsumerInfo } from "../types.js";
import { consumerSettings, type Feed, type Reader, type Selection } from "./feed.js";
import { pullBatches, type PullLimits } from "./pulls.js";

/** Few, as they wait for their acknowledgement while those before them are printed. */
const BATCH = 50;
const PAUSE = 250;

function limitsOf({ config }: ConsumerInfo, count: number): PullLimits {
  const { max_batch, max_bytes, max_expires } = config;
  return {
    count,
    batch: Math.min(Number(max_batch ?? BATCH), BATCH),
    bytes: Number(max_bytes ?? Infinity),
    expiry: Number(max_expires ?? Infinity) / 1e6,
  };
}

/**
 * Reads through the consumer `name`, which it makes if need be. It takes no more than `count` from a pull consumer.
 * `room` is how many it delivers before it needs an acknowledgement.
 */
export async function readDurably(
  { connection, reach, signal }: Reader,
  selection: Selection,
  name: string,
  count = Infinity,
): Promise<Feed & { needsAcks: boolean; isNew: boolean; room: number }> {
  const on = (link: Connection): Consumer =>
    new Consumer(new Stream(new JetStream(link), selection.stream), name);
  const found = await ifPresent(on(connection).info());
  const settings = {
    ...consumerSettings({ ...selection, headersOnly: false }),
    durable_name: name,
    ack_policy: "explicit",
  };
  const first = found ?? (await on(connection).create(settings));
  const filters = [first.config.filter_subjects ?? first.config.filter_subject ?? []].flat();
  if (selection.filters.length > 0 && !isSame(filters, selection.filters))
    throw usageError(
      `${on(connection).title} exists, with other subjects`,
      "Name only its stream, with --stream.",
    );
  if (first.config.priority_groups?.length)
    throw usageError(`${on(connection).title} has priority groups, which this cannot join`);

  async function* batches(): AsyncGenerator<Delivery[]> {
    let hasEmptied = first.num_pending === 0;
    for (let left = count; left > 0 && !signal.aborted;) {
      const [consumer, info] = await reach(async (link) => [on(link), await on(link).info()] as const);
      const { deliver_subject: subject, deliver_group: group } = info.config;
      if (subject) yield* pushed(consumer, subject, group, signal);
      else
        for await (const batch of pullBatches(consumer, signal, limitsOf(info, left))) {
          left -= batch.length;
          // A pull also expires while too much is unacknowledged.
          if (
            batch.length === 0 &&
            !hasEmptied &&
            (await consumer.info().catch(() => undefined))?.num_pending !== 0
          )
            continue;
          hasEmptied ||= !batch.at(-1)?.pending;
          yield batch;
        }
      if (left > 0) await pause(PAUSE, signal);
    }
  }
  const needsAcks = first.config.ack_policy !== "none";
  return {
    waiting: Number(first.num_pending),
    batches: batches(),
    close: () => Promise.resolve(),
    needsAcks,
    isNew: !found,
    room:
      Number(first.config.max_ack_pending) > 0
        ? Number(first.config.max_ack_pending) - Number(first.num_ack_pending)
        : Infinity,
  };
}

async function* pushed(
  consumer: Consumer,
  subject: string,
  group: string | undefined,
  signal: AbortSignal,
): AsyncGenerator<Delivery[]> {
  try {
    for await (const delivery of receive(consumer, subject, group, signal)) yield [delivery];
  } catch (error) {
    if (!consumer.api.connection.isClosed) throw error;
  }
}
