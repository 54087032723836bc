import { usageError } from "./errors.js";

const MILLISECOND = 1_000_000n;
const SECOND = 1000n * MILLISECOND;
const MINUTE = 60n * SECOND;
const HOUR = 60n * MINUTE;
const DAY = 24n * HOUR;
const MAX_NANOSECONDS = 2n ** 63n - 1n;

/** As in natscli, a month is 30 days and a year 365. */
const UNITS = new Map(
  Object.entries({
    ns: 1n,
    us: 1000n,
    µs: 1000n,
    μs: 1000n,
    ms: MILLISECOND,
    s: SECOND,
    m: MINUTE,
    h: HOUR,
    d: DAY,
    D: DAY,
    w: 7n * DAY,
    W: 7n * DAY,
    M: 30n * DAY,
    y: 365n * DAY,
    Y: 365n * DAY,
  }),
);

/** Reads a duration such as `1y2M3w4d5h6m7s` or `1.5s`, exactly, as nanoseconds. */
export function parseDuration(text: string): bigint {
  const signed = text.trim();
  const body = signed.replace(/^[-+]/, "");
  if (body === "0") return 0n;

  let total = 0n;
  let consumed = 0;
  for (const [part, whole = "", fraction = "", name = ""] of body.matchAll(/(\d*)(?:\.(\d*))?([^\d.]+)/gy)) {
    const unit = UNITS.get(name);
    if (unit === undefined || whole + fraction === "") break;
    total += (BigInt(whole + fraction) * unit) / 10n ** BigInt(fraction.length);
    consumed += part.length;
  }
  if (consumed === 0 || consumed < body.length) {
    throw usageError(
      `"${text}" is not a duration`,
      "Give each number a unit, as in 500ms, 30s or 1y2M3w4d5h6m7s.",
    );
  }
  if (total > MAX_NANOSECONDS) throw usageError(`"${text}" is longer than the longest duration, 292 years`);
  return signed.startsWith("-") ? -total : total;
}

export function toMilliseconds(nanoseconds: bigint): number {
  return Number(nanoseconds) / Number(MILLISECOND);
}

/** Reads a duration that must be longer than 0, as milliseconds. */
export function parseSpan(text: string): number {
  const span = toMilliseconds(parseDuration(text));
  if (span <= 0) throw usageError(`"${text}" is not longer than 0`);
  return span;
}

/** The exact form that Go prints, as in `168h0m0s`. */
export function formatGoDuration(nanoseconds: bigint): string {
  if (nanoseconds < 0n) return `-${formatGoDuration(-nanoseconds)}`;
  const decimal = (amount: bigint, unit: bigint): string =>
    `${amount / unit}.${String((amount % unit) + unit).slice(1)}`.replace(/\.?0*$/, "");
  if (nanoseconds === 0n) return "0s";
  if (nanoseconds < 1000n) return `${nanoseconds}ns`;
  if (nanoseconds < MILLISECOND) return `${decimal(nanoseconds, 1000n)}µs`;
  if (nanoseconds < SECOND) return `${decimal(nanoseconds, MILLISECOND)}ms`;
  const [hours, minutes] = [nanoseconds / HOUR, (nanoseconds / MINUTE) % 60n];
  return `${hours ? `${hours}h` : ""}${hours || minutes ? `${minutes}m` : ""}${decimal(nanoseconds % MINUTE, SECOND)}s`;
}

/** A short, rounded form for people: `412µs`, `1.25s`, `2h5m`. */
export function formatDuration(milliseconds: number): string {
  const rounded = Number(milliseconds.toPrecision(3));
  if (rounded === 0) return "0s";
  if (rounded < 1) return `${Math.round(rounded * 1000)}µs`;
  if (rounded < 1000) return `${rounded}ms`;
  if (rounded < 60_000) return `${rounded / 1000}s`;

  const seconds = Math.round(milliseconds / 1000);
  const parts = { d: seconds / 86_400, h: (seconds / 3600) % 24, m: (seconds / 60) % 60, s: seconds % 60 };
  return Object.entries(parts)
    .map(([unit, count]) => (count < 1 ? "" : `${Math.floor(count)}${unit}`))
    .join("");
}

/** As it would be typed, with nothing rounded: `7d`, `1h30m`, `1.5s`. */
export function formatExactDuration(nanoseconds: bigint): string {
  const days = nanoseconds / DAY;
  const rest = formatGoDuration(nanoseconds % DAY).replace(/(?<=[hm])0[ms]/g, "");
  return days > 0n ? `${days}d${rest === "0s" ? "" : rest}` : rest;
}
