import { parseDuration, toMilliseconds } from "./duration.js";
import { usageError } from "./errors.js";

/** What Go writes for a time that is not set. */
export const NO_TIME = "0001-01-01T00:00:00Z";

const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d{1,9})?)? ?(Z|UTC|[-+]\d\d:\d\d)?)?$/i;

/** RFC 3339 in UTC, without a fraction where there is none. */
export function formatTime(time: Date): string {
  return time.toISOString().replace(".000Z", "Z");
}

/** Reads a date, perhaps with a time and a zone; UTC if it has none. Gives RFC 3339 in UTC, to the nanosecond. */
export function parseTime(text: string): string {
  const [, day, minutes = "00:00", seconds = ":00", fraction = "", zone = "Z"] =
    TIMESTAMP.exec(text.trim()) ?? [];
  const time = new Date(`${String(day)}T${minutes}${seconds}${zone.replace(/utc|z/i, "Z")}`);
  // Date would roll 30 February over into March.
  if (!day || Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day))
    throw usageError(
      `"${text}" is not a time`,
      'Write it like 2026-03-01T09:30:00Z or "2026-03-01 09:30" (UTC).',
    );
  return formatTime(time).replace("Z", `${fraction.replace(/\.?0*$/, "")}Z`);
}

/** Reads a time, or a duration that leads from now into the past or the future. */
export function parseMoment(text: string, direction: "ago" | "ahead"): string {
  if (/^\s*\d{4}-/.test(text)) return parseTime(text);
  const span = toMilliseconds(parseDuration(text));
  if (span < 0) throw usageError(`"${text}" is negative`);
  return formatTime(new Date(Date.now() + (direction === "ago" ? -span : span)));
}

/** Nanoseconds since 1970, of a time in RFC 3339. */
export function nanosecondsOf(time: string): bigint {
  const [fraction = ""] = /\.\d+/.exec(time) ?? [];
  return (
    BigInt(Date.parse(time.replace(fraction, ""))) * 1_000_000n + BigInt(fraction.slice(1).padEnd(9, "0"))
  );
}
