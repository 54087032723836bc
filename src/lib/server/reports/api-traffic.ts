import type { Connection } from "../../client/connection.js";
import { headerOf, type Message } from "../../client/message.js";
import { sortedBy } from "../../values/order.js";

/** Ephemeral consumers make names without end. Further assets are counted together. */
const MOST_TALLIES = 50_000;

/** The words of a request's subject that say what it is; the names of a stream and a consumer may follow. */
const REQUEST =
  /^\$JS\.API\.((?:STREAM|CONSUMER|META|SERVER|ACCOUNT|DIRECT)\.(?:(?:MSG|LEADER|PEER|DURABLE|STREAM)\.)?[A-Z_]+|[A-Z_]+)(?:\.([^.]+))?(?:\.([^.]+))?/;

export interface ApiTally {
  /** Such as `stream_info_request`. */
  type: string;
  account: string | null;
  stream: string | null;
  consumer: string | null;
  count: number;
  /** Within the window. */
  recent: number;
}

function askerOf(message: Message): string | null {
  try {
    const { acc } = JSON.parse(headerOf(message, "Nats-Request-Info") ?? "") as { acc?: unknown };
    return typeof acc === "string" ? acc : null;
  } catch {
    return null;
  }
}

/** Counts the JetStream API requests that pass through the system account. */
export class ApiTraffic {
  private readonly tallies = new Map<string, ApiTally>();
  /** What came in each second of the window, oldest first. */
  private readonly seconds = new Map<number, Map<ApiTally, number>>();

  /** `window` is in milliseconds. */
  constructor(private readonly options: { window: number; account?: RegExp; recordsConsumers: boolean }) {}

  /** Ends only by failing. */
  async follow(connection: Connection): Promise<never> {
    const requests = connection.subscribe("$JS.API.>");
    for (;;) for (const message of await requests.take()) this.add(message, performance.now());
  }

  add(message: Message, now: number): void {
    const [, action, first = null, second = null] = REQUEST.exec(message.subject) ?? [];
    const account = askerOf(message);
    if (!action || this.options.account?.test(account ?? "") === false) return;

    const type = `${action === "INFO" ? "account_info" : action.toLowerCase().replaceAll(".", "_")}_request`;
    const stream = /^(?:STREAM|CONSUMER|DIRECT)/.test(action) ? first : null;
    const consumer = action.startsWith("CONSUMER") && this.options.recordsConsumers ? second : null;
    const own = { type, account, stream, consumer };
    const isRoom = this.tallies.size < MOST_TALLIES || this.tallies.has(JSON.stringify(own));
    const kind = isRoom ? own : { ...own, stream: "(others)", consumer: null };
    const key = JSON.stringify(kind);
    const tally = this.tallies.get(key) ?? { ...kind, count: 0, recent: 0 };
    this.tallies.set(key, tally);
    tally.count++;
    tally.recent++;

    const time = Math.ceil(now / 1000);
    const counts = this.seconds.get(time) ?? new Map<ApiTally, number>();
    this.seconds.set(time, counts.set(tally, (counts.get(tally) ?? 0) + 1));
  }

  /** The busiest of late first. */
  at(now: number): ApiTally[] {
    for (const [time, counts] of this.seconds) {
      if (time * 1000 > now - this.options.window) break;
      for (const [tally, count] of counts) tally.recent -= count;
      this.seconds.delete(time);
    }
    return sortedBy(
      sortedBy([...this.tallies.values()], ({ count }) => count, true),
      ({ recent }) => recent,
      true,
    );
  }
}
