// The limits that a stream or consumer carries in its own metadata, with the keys and meanings of natscli.
import { parseDuration, toMilliseconds } from "../../values/duration.js";
import { reasonOf, usageError } from "../../values/errors.js";
import { MAX_UINT64, parseInt64 } from "../../values/integer.js";
import type { AssetInfo } from "../types.js";

const PREFIX = "io.nats.monitor.";

export interface Breach {
  /** The limit's key, without the prefix. */
  setting: string;
  isCritical: boolean;
  problem: string;
}

/** Durations are in milliseconds, and 0 turns any limit off. */
export const READERS = {
  count: (text: string): number => Number(parseInt64(text, -1, MAX_UINT64)),
  duration: (text: string): number => toMilliseconds(parseDuration(text)),
  switch(text: string): number {
    if (!/^(1|t|true|0|f|false)$/i.test(text)) throw usageError(`"${text}" is neither true nor false`);
    return Number(/^[1t]/i.test(text));
  },
};

export interface LimitTable<Info, Key extends string = string> {
  kinds: Record<Key, keyof typeof READERS>;
  /** `now` is in milliseconds, by the server's clock. */
  judge(info: Info, limits: Record<Key, number>, now: number): Iterable<Breach>;
}

export function critical(setting: string, problem: string): Breach {
  return { setting, isCritical: true, problem };
}

/** Reads the limits of `kinds`. What is `given` beats the metadata. */
export function limitsInMetadata<Key extends string>(
  { kinds }: Pick<LimitTable<never, Key>, "kinds">,
  info: Partial<AssetInfo>,
  given: Partial<Record<string, number>> = {},
): { limits: Record<Key, number>; unreadable: Breach[] } {
  const { metadata = {} } = info.config ?? {};
  const unreadable: Breach[] = [];
  const read = (setting: string, kind: keyof typeof READERS): number => {
    const text = metadata[PREFIX + setting];
    try {
      return Math.max(0, given[setting] ?? (text === undefined ? 0 : READERS[kind](text)));
    } catch (error) {
      unreadable.push({ setting, isCritical: false, problem: `it cannot be read: ${reasonOf(error)}` });
      return 0;
    }
  };
  const limits = Object.entries<keyof typeof READERS>(kinds).map(([key, kind]) => [key, read(key, kind)]);
  return { limits: Object.fromEntries(limits) as Record<Key, number>, unreadable };
}

/** None unless the metadata turns monitoring on. `askedAt` stands in where a server does not give its time. */
export function breachesInMetadata<Info extends AssetInfo>(
  table: LimitTable<Info>,
  info: Info,
  askedAt: string,
): Breach[] {
  const master = limitsInMetadata({ kinds: { enabled: "switch" } }, info);
  if (!master.limits.enabled) return master.unreadable;
  const { limits, unreadable } = limitsInMetadata(table, info);
  return [...unreadable, ...table.judge(info, limits, Date.parse(info.ts ?? askedAt))];
}
