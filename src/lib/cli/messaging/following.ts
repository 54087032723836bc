import type { Delivery } from "../../jetstream/delivery.js";
import { CAUGHT_UP, type Feed, withMark } from "../../jetstream/reading/feed.js";
import type { Output } from "../../output/output.js";
import { onAbort } from "../../values/pause.js";
import { count } from "../../values/words.js";
import type { Session } from "../lasting.js";

export interface Following {
  /** What is read, and what it holds, as in "stream ORDERS" and "message". */
  title: string;
  noun: string;
  endsWhenCaughtUp?: boolean;
}

/** The batches of a feed. It says on stderr how many wait, and when those have been read. */
export async function* follow(
  output: Output,
  session: Session,
  feed: Feed,
  { title, noun, endsWhenCaughtUp }: Following,
): AsyncGenerator<Delivery[]> {
  onAbort(output.unread, session.stop);
  output.notice(`Reading ${title}: ${count(feed.waiting, noun)} waiting`);
  let read = 0;
  for await (const batch of withMark(feed)) {
    if (batch !== CAUGHT_UP) {
      read += batch.length;
      yield batch;
      continue;
    }
    output.notice(`Caught up after ${count(read, noun)}`);
    if (endsWhenCaughtUp) return;
  }
}
