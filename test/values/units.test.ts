import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  formatDuration,
  formatExactDuration,
  formatGoDuration,
  parseDuration,
} from "../../src/lib/values/duration.js";
import { NatsopsError } from "../../src/lib/values/errors.js";
import { formatSize, parseSize } from "../../src/lib/values/size.js";
import { nanosecondsOf, parseTime } from "../../src/lib/values/time.js";
import { isAtLeast } from "../../src/lib/values/version.js";

const SECOND = 1_000_000_000n;

describe("times", () => {
  it("read back to the nanosecond, whatever their zone", () => {
    const dates = fc.date({ min: new Date(0), max: new Date("2200-01-01"), noInvalidDate: true });
    fc.assert(
      fc.property(dates, fc.nat(999_999), fc.nat(9), (date, nanos, hours) => {
        const local = new Date(date.getTime() + hours * 3_600_000).toISOString();
        const text = local.replace("Z", `${String(nanos).padStart(6, "0")}+0${hours}:00`);
        return nanosecondsOf(parseTime(text)) === BigInt(date.getTime()) * 1_000_000n + BigInt(nanos);
      }),
    );
  });

  it.each(["2026-02-30", "2026-13-01", "2026-01-01 25:00", "1 March"])("refuse %s", (text) => {
    expect(() => parseTime(text)).toThrow("is not a time");
  });
});

describe("durations", () => {
  it("in their exact form read back", () => {
    const round = fc.tuple(
      fc.bigInt(0n, 100_000n),
      fc.constantFrom(1n, 1000n, SECOND, 600n * SECOND, 36_000n * SECOND),
    );
    fc.assert(
      fc.property(
        round,
        ([amount, unit]) => parseDuration(formatExactDuration(amount * unit)) === amount * unit,
      ),
    );
  });

  it("in Go's form read back exactly", () => {
    const anySize = fc.tuple(fc.bigInt(-(2n ** 62n), 2n ** 62n), fc.bigInt(0n, 62n)).map(([a, b]) => a >> b);
    fc.assert(fc.property(anySize, (duration) => parseDuration(formatGoDuration(duration)) === duration));
    expect([0n, 1500n, 90n * SECOND, 3600n * SECOND].map(formatGoDuration)).toEqual([
      "0s",
      "1.5µs",
      "1m30s",
      "1h0m0s",
    ]);
  });

  it.each([
    ["1y2M3w4d5h6m7s", ((365n + 60n + 21n + 4n) * 86_400n + 5n * 3600n + 6n * 60n + 7n) * SECOND],
    ["1.5s", 1_500_000_000n],
    [".5ms", 500_000n],
    ["-1s", -SECOND],
    ["0", 0n],
    ["3µs", 3000n],
    ["9223372036854775807ns", 2n ** 63n - 1n],
  ])("reads %s", (text, nanoseconds) => {
    expect(parseDuration(text)).toBe(nanoseconds);
  });

  it.each(["", "5", "s", "1x", "1s2", "1..5s", "1 s", "--1s", "293y"])("refuses %j", (text) => {
    expect(() => parseDuration(text)).toThrow(NatsopsError);
  });

  it("adds up its parts, in any order", () => {
    const seconds = { s: 1n, m: 60n, h: 3600n, d: 86_400n, w: 604_800n };
    const part = fc.tuple(fc.bigInt(0n, 999n), fc.constantFrom(...Object.keys(seconds)));
    fc.assert(
      fc.property(fc.array(part, { minLength: 1 }), (parts) => {
        const total = parts.reduce((sum, [amount, unit]) => sum + amount * seconds[unit] * SECOND, 0n);
        expect(parseDuration(parts.flat().join(""))).toBe(total);
      }),
    );
  });

  it("prints what reads back within one percent", () => {
    fc.assert(
      fc.property(fc.double({ min: 0.1, max: 1e12, noNaN: true }), (milliseconds) => {
        const readBack = Number(parseDuration(formatDuration(milliseconds))) / 1e6;
        expect(Math.abs(readBack / milliseconds - 1)).toBeLessThan(0.01);
      }),
    );
  });
});

describe("sizes", () => {
  it.each([
    ["512", 512n],
    ["1GB", 2n ** 30n],
    ["1.5 MiB", 1_572_864n],
    ["64k", 65_536n],
    ["-1", -1n],
    ["9223372036854775807", 2n ** 63n - 1n],
  ])("reads %s", (text, bytes) => {
    expect(parseSize(text)).toBe(bytes);
  });

  it.each(["", "GB", "1.5", "-2", "1XB", "1e3", "8192PB"])("refuses %j", (text) => {
    expect(() => parseSize(text)).toThrow(NatsopsError);
  });

  it("prints what reads back within five percent", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 2 ** 52 }), (bytes) => {
        expect(Math.abs(Number(parseSize(formatSize(bytes))) / bytes - 1)).toBeLessThanOrEqual(0.05);
      }),
    );
  });
});

it.each([
  ["2.10.0", "2.9.25", true],
  ["2.9.25", "2.10.0", false],
  ["2.14.0-RC.1", "2.14.0", true],
  ["unknown", "0.0.0", false],
])("version %s is at least %s: %s", (version, minimum, expected) => {
  expect(isAtLeast(version, minimum)).toBe(expected);
});
