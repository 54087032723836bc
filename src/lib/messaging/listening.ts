import type { Interest } from "../client/connection.js";
import type { Lifeline } from "../client/lifeline.js";
import type { Message } from "../client/message.js";
import { onAbort } from "../values/pause.js";

export interface Listening {
  interests: readonly Interest[];
  /** The server sends no more than this, and so leaves the rest to the others of a queue group. */
  most?: number;
  /** Runs once, when the server has taken the subscriptions. */
  onReady: () => void;
}

/** The messages of core subjects, across connections. When `signal` aborts, those that are on their way still come. */
export async function* listen(
  lifeline: Lifeline,
  signal: AbortSignal,
  { interests, most = Infinity, onReady }: Listening,
): AsyncGenerator<Message[]> {
  for (let [left, isFirst] = [most, true]; left > 0; isFirst = false) {
    const connection = await lifeline.live();
    const subscription = connection.subscribeAll(interests, left);
    const forget = onAbort(signal, () => subscription.drain());
    try {
      await connection.roundTrip().catch((error: unknown) => {
        if (isFirst) throw error;
      });
      subscription.throwIfRefused();
      if (isFirst) onReady();
      while (left > 0) {
        const messages = (await subscription.take()).slice(0, left);
        if (messages.length === 0) return;
        left -= messages.length;
        yield messages;
      }
    } catch (error) {
      if (!connection.hasLostItsServer) throw error;
    } finally {
      forget();
      subscription.close();
    }
  }
}
