import type { Connection } from "../../client/connection.js";
import type { Reach } from "../../client/lifeline.js";
import type { Delivery } from "../delivery.js";
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";

export interface Reader {
  /** For the start, whose failure is not worth a second try. */
  connection: Connection;
  /** For going on after trouble. */
  reach: Reach;
  signal: AbortSignal;
}

/** A reader that ends with its connection. */
export function readerOn(connection: Connection, signal: AbortSignal = new AbortController().signal): Reader {
  return { connection, reach: (work) => work(connection), signal };
}

export type Start =
  | { at: "all" | "new" | "last" | "last_per_subject" }
  | { at: "by_start_sequence"; seq: Int }
  | { at: "by_start_time"; time: string };

export interface Selection {
  stream: string;
  /** None for all subjects. */
  filters: readonly string[];
  start: Start;
  headersOnly?: boolean;
}

/** A stream's messages, in order, until its reader's signal aborts. */
export interface Feed {
  /** How many there were at the start. */
  waiting: number;
  /** An empty one says that there is nothing more for now. */
  batches: AsyncGenerator<Delivery[]>;
  /** Gives up what it has on the server. */
  close: () => Promise<void>;
}

export function consumerSettings({ filters, start, headersOnly }: Selection): JsonObject {
  return {
    deliver_policy: start.at,
    opt_start_seq: "seq" in start ? start.seq : undefined,
    opt_start_time: "time" in start ? start.time : undefined,
    headers_only: headersOnly || undefined,
    ...(filters.length > 1 ? { filter_subjects: filters } : { filter_subject: filters[0] }),
  };
}

export const CAUGHT_UP = "caught up";

/** Marks, once, where as many have come as were waiting, or all that are left of those. */
export async function* withMark(feed: Feed): AsyncGenerator<Delivery[] | typeof CAUGHT_UP> {
  let left = feed.waiting;
  try {
    if (left === 0) yield CAUGHT_UP;
    for await (const batch of feed.batches) {
      const end =
        left > 0 ? batch.findIndex(({ pending }, index) => pending === 0 || index + 1 === left) + 1 : 0;
      if (end > 0) yield batch.slice(0, end);
      if (left > 0 && (end > 0 || batch.length === 0)) {
        left = 0;
        yield CAUGHT_UP;
      }
      left = Math.max(0, left - batch.length);
      if (batch.length > end) yield end > 0 ? batch.slice(end) : batch;
    }
  } finally {
    await feed.close();
  }
}

/** In a stream that never rests, a snapshot ends after this many times what was waiting. */
const MOST_ROUNDS = 3;

/**
 * All that there is. It reads on past what was waiting, as a key that is overwritten meanwhile moves to the end.
 * It fails if it is stopped before that.
 */
export async function* snapshotOf(feed: Feed, signal?: AbortSignal): AsyncGenerator<Delivery[]> {
  let left = MOST_ROUNDS * feed.waiting + 1000;
  try {
    if (feed.waiting === 0) return;
    for await (const batch of feed.batches) {
      if (batch.length > 0) yield batch;
      left -= batch.length;
      if (!batch.at(-1)?.pending || left <= 0) return;
    }
    signal?.throwIfAborted();
  } finally {
    await feed.close();
  }
}
