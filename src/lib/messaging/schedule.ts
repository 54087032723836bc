// Messages that a stream publishes later (ADR-51).
import type { Outgoing } from "../client/message.js";
import { formatGoDuration, toMilliseconds } from "../values/duration.js";
import { usageError } from "../values/errors.js";

export interface Schedule {
  after?: bigint;
  at?: string;
  cron?: string;
  every?: bigint;
  dest?: string;
  source?: string;
  ttl?: bigint;
}

/** Undefined if nothing of a schedule is given. The result makes the headers of each message as it is sent. */
export function scheduler(schedule: Schedule): (() => Outgoing["fields"]) | undefined {
  if (Object.values(schedule).every((value) => value === undefined)) return undefined;
  const { after, at, cron, every, dest, source, ttl } = schedule;
  if ([after, at, cron, every].filter((value) => value !== undefined).length !== 1)
    throw usageError(
      "a schedule needs one of --schedule-after, --schedule-at, --schedule-cron and --schedule-every",
    );
  if (after === 0n || every === 0n) throw usageError("a schedule's duration must be longer than 0");
  if (!dest) throw usageError("a schedule needs --schedule-dest");
  return () => {
    const moment = after === undefined ? at : new Date(Date.now() + toMilliseconds(after)).toISOString();
    const headers = {
      "Nats-Schedule": every ? `@every ${formatGoDuration(every)}` : (cron ?? `@at ${String(moment)}`),
      "Nats-Schedule-Target": dest,
      "Nats-Schedule-Source": source,
      "Nats-Schedule-TTL": ttl ? formatGoDuration(ttl) : undefined,
    };
    return Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, value] as [string, string]],
    );
  };
}
