import { usageError } from "./errors.js";

const PREFIXES = "KMGTP";
const MAX_BYTES = 2n ** 63n - 1n;

export const MIB = 1024 * 1024;

/** Reads a size such as `1GB` or `1.5 MiB` as bytes. Every unit is 1024-based, and -1 is "unlimited". */
export function parseSize(text: string): bigint {
  if (text.trim() === "-1") return -1n;
  const match = /^(\d+)(?:\.(\d+))? ?(?:([KMGTP])(?:I?B)?|B)?$/.exec(text.trim().toUpperCase());
  if (!match)
    throw usageError(`"${text}" is not a size`, "Write it like 512, 64KB or 1.5GB, or -1 for no limit.");

  const [, whole = "", fraction = "", prefix] = match;
  if (fraction && !prefix) throw usageError(`"${text}" is not a whole number of bytes`);
  const unit = 1024n ** BigInt(prefix ? PREFIXES.indexOf(prefix) + 1 : 0);
  const bytes = (BigInt(whole + fraction) * unit) / 10n ** BigInt(fraction.length);
  if (bytes > MAX_BYTES) throw usageError(`"${text}" is larger than the largest size, 8 EiB`);
  return bytes;
}

/** As it would be typed, in the largest unit that leaves nothing rounded: `10GiB`, `1536KiB`, `1000B`. */
export function formatExactSize(bytes: bigint): string {
  let [amount, power] = [bytes, 0];
  for (; amount > 0n && amount % 1024n === 0n && power < PREFIXES.length; power++) amount /= 1024n;
  return `${amount}${power > 0 ? `${PREFIXES.charAt(power - 1)}i` : ""}B`;
}

export function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const power = Math.min(Math.floor(Math.log2(bytes) / 10), PREFIXES.length);
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(amount < 10 ? 1 : 0)} ${PREFIXES.charAt(power - 1)}iB`;
}
