// Reads a stream by its API alone. A consumer would take messages out of a work queue, or hold them in an interest stream.
import { type Int, toInt } from "../values/integer.js";
import { MIB } from "../values/size.js";
import { nanosecondsOf } from "../values/time.js";
import { API_ERROR, isApiError } from "./api.js";
import type { PurgeRequest, Stream } from "./stream.js";
import type { StoredMessage, StreamInfo, StreamState } from "./types.js";

const MAX_IN_FLIGHT = 256;
const MAX_BYTES_IN_FLIGHT = 8 * MIB;
/** Above this many deleted messages, a server's list of them is too large a reply. */
export const MAX_LISTED_DELETES = 1_000_000;

type Lookup = { seq: Int; next_by_subj?: string } | { last_by_subj: string };

export async function getMessage(stream: Stream, lookup: Lookup): Promise<StoredMessage | undefined> {
  try {
    return (await stream.call<{ message: StoredMessage }>("MSG.GET", lookup, { doing: "read" })).message;
  } catch (error) {
    if (isApiError(error, API_ERROR.noMessage)) return undefined;
    throw error;
  }
}

/** The server steps over deleted messages and other subjects by itself. */
function firstFrom(stream: Stream, seq: bigint, subject = ">"): Promise<StoredMessage | undefined> {
  return getMessage(stream, { seq: toInt(seq > 0n ? seq : 1n), next_by_subj: subject });
}

/** The sequence from which on every message was stored at or after `time`. */
export async function sequenceAt(
  stream: Stream,
  { first_seq, last_seq }: StreamState,
  time: string,
): Promise<Int> {
  let [low, high] = [BigInt(first_seq), BigInt(last_seq) + 1n];
  while (low < high) {
    const middle = (low + high) / 2n;
    const message = await firstFrom(stream, middle);
    if (message && nanosecondsOf(message.time) < nanosecondsOf(time)) low = BigInt(message.seq) + 1n;
    else high = middle;
  }
  return toInt(low);
}

/**
 * The messages from `first` to `last`, in batches. It asks for several sequences at once, the more the fewer of
 * them turn out to be gaps.
 */
export async function* readMessages(
  stream: Stream,
  first: Int,
  last: Int,
  subject?: string,
): AsyncGenerator<StoredMessage[]> {
  for (let next = BigInt(first || 1), width = 1; next <= last;) {
    const from = next;
    const answers = await Promise.all(
      Array.from({ length: width }, (_, step) => firstFrom(stream, from + BigInt(step), subject)),
    );
    const batch = answers.filter((message): message is StoredMessage => {
      if (!message || message.seq < next) return false;
      next = BigInt(message.seq) + 1n;
      return message.seq <= last;
    });
    if (batch.length > 0) yield batch;
    if (!answers.at(-1)) return;
    const largest = Math.max(1, ...batch.map(({ data = "", hdrs = "" }) => data.length + hdrs.length));
    width = Math.max(
      1,
      Math.min(
        2 * batch.length,
        MAX_IN_FLIGHT,
        Math.floor(MAX_BYTES_IN_FLIGHT / largest),
        Number(BigInt(last) - next + 1n),
      ),
    );
  }
}

/** How many messages a purge would remove. */
export async function countPurged(stream: Stream, { filter, seq, keep = 0 }: PurgeRequest): Promise<Int> {
  const { state } = await stream.info();
  if (seq === undefined || seq > state.last_seq) {
    const counts = filter ? [...(await stream.subjects(filter)).values()] : [state.messages];
    return Math.max(0, counts.reduce<number>((sum, each) => sum + Number(each), 0) - Number(keep));
  }
  if (!filter && !state.num_deleted) return Math.max(0, Number(BigInt(seq) - BigInt(state.first_seq)));
  let total = 0;
  for await (const { length } of readMessages(stream, state.first_seq, BigInt(seq) - 1n, filter))
    total += length;
  return total;
}

export type Gap = [first: Int, last: Int];

/** The runs of deleted sequences between the first message and the last. */
export async function findGaps(
  stream: Stream,
  state: StreamState,
  onProgress: (seq: Int) => void,
): Promise<Gap[]> {
  const gaps: Gap[] = [];
  const add = (first: bigint, last: bigint): void => {
    const previous = gaps.at(-1);
    if (previous && BigInt(previous[1]) + 1n === first) previous[1] = toInt(last);
    else if (first <= last) gaps.push([toInt(first), toInt(last)]);
  };
  if (!state.num_deleted) return gaps;
  if (state.num_deleted <= MAX_LISTED_DELETES) {
    const info = await stream.call<StreamInfo>(
      "INFO",
      { deleted_details: true },
      { doing: "list the gaps of" },
    );
    for (const seq of info.state.deleted ?? []) add(BigInt(seq), BigInt(seq));
    return gaps;
  }

  let expected = BigInt(state.first_seq);
  for await (const batch of readMessages(stream, state.first_seq, state.last_seq)) {
    for (const { seq } of batch) {
      if (seq > expected) add(expected, BigInt(seq) - 1n);
      expected = BigInt(seq) + 1n;
    }
    onProgress(expected);
  }
  if (expected <= state.last_seq) add(expected, BigInt(state.last_seq));
  return gaps;
}
