import type { Connection } from "../client/connection.js";
import type { Message, Outgoing } from "../client/message.js";
import { RequestError } from "../client/requests.js";
import { formatDuration } from "../values/duration.js";

const NO_RESPONDERS = 503;

export interface Patience {
  /** The most replies to wait for. */
  replies: number;
  /** Milliseconds to wait for each after the first, beyond the mean time that those so far took. Without it, until the timeout. */
  between?: number;
  /** A reply without a body is the last. */
  endsOnEmpty?: boolean;
}

/** The replies to one request, each with the milliseconds since that. It fails if there is none. */
export async function* ask(
  connection: Connection,
  { subject, data, fields }: Outgoing,
  { replies, between, endsOnEmpty }: Patience,
): AsyncGenerator<{ reply: Message; rtt: number }> {
  const inbox = connection.subscribe();
  const start = performance.now();
  try {
    connection.publish(subject, data, inbox.subject, { fields });
    for (let got = 0, wait = connection.timeout; got < replies;) {
      const reply = await inbox.next(wait);
      if (reply?.status === NO_RESPONDERS && !reply.data.length)
        throw new RequestError("no-responders", `no responders on ${subject}`);
      if (!reply && got === 0)
        throw new RequestError("timeout", `no reply from ${subject} within ${formatDuration(wait)}`);
      if (!reply) return;
      const rtt = performance.now() - start;
      yield { reply, rtt };
      if (endsOnEmpty && reply.data.length === 0) return;
      wait = between === undefined ? Math.max(0, connection.timeout - rtt) : rtt / (got + 1) + between;
      got++;
    }
  } finally {
    inbox.close();
  }
}
