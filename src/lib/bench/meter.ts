import * as hdr from "hdr-histogram-js";
import type { ErrorKind, NatsopsError } from "../values/errors.js";
import type { Task } from "./plan.js";

/** Milliseconds in each step of the throughput over time. */
export const STEP = 100;
const MAX_KINDS_OF_ERROR = 20;

export type Histogram = hdr.Histogram;
export type Stages = Record<"encode" | "encrypt" | "decrypt" | "decode", number>;

export interface Failure {
  kind: ErrorKind;
  message: string;
  count: number;
}

/** What one client measured, as plain data. */
export interface Tally extends Pick<Task, "role" | "index"> {
  agent?: string;
  /** Confirmed or received, the warm-up included. `msgs` and all else are without it. */
  total: number;
  msgs: number;
  bytes: number;
  duplicates: number;
  /** Milliseconds since the run was started. */
  start: number;
  end: number;
  failures: Failure[];
  /** Of nanoseconds, in HdrHistogram's encoding. */
  histogram?: string;
  /** Messages in each step since the run was started. */
  series: number[];
  /** Milliseconds in all. */
  stages: Stages;
}

export function newHistogram(): Histogram {
  return hdr.build({
    lowestDiscernibleValue: 64,
    numberOfSignificantValueDigits: 3,
    bitBucketSize: 64,
    autoResize: true,
    highestTrackableValue: 1e7,
  });
}

export function mergeHistograms(tallies: readonly Tally[]): Histogram | undefined {
  const merged = newHistogram();
  for (const { histogram } of tallies)
    if (histogram) merged.add(hdr.decodeFromCompressedBase64(histogram, 64));
  return merged.totalCount > 0 ? merged : undefined;
}

/** Counts what one client gets done, and leaves out the warm-up. */
export class Meter {
  total = 0;
  duplicates = 0;
  /** Where the warm-up ends; Infinity until the client has begun. */
  start = Infinity;
  /** The time of the last message. */
  end = 0;
  readonly stages: Stages = { encode: 0, encrypt: 0, decrypt: 0, decode: 0 };

  private origin = 0;
  private msgs = 0;
  private bytes = 0;
  private readonly series: number[] = [];
  private readonly failures = new Map<string, Failure>();
  private histogram: Histogram | undefined;

  constructor(private readonly warmup: number) {}

  /** `origin` is when the whole run was started. */
  begin(time: number, origin: number): void {
    [this.start, this.origin] = [time + this.warmup, Math.min(origin, time)];
  }

  add(msgs: number, bytes: number, time: number): void {
    this.total += msgs;
    this.end = time;
    if (time < this.start) return;
    this.msgs += msgs;
    this.bytes += bytes;
    const { series } = this;
    const step = Math.floor((time - this.origin) / STEP);
    while (series.length <= step) series.push(0);
    (series[step] as number) += msgs;
  }

  /** What was due in the warm-up belongs to it, however late it arrives. */
  latency(due: number, time: number, msgs = 1): void {
    if (due >= this.start || this.warmup === 0)
      (this.histogram ??= newHistogram()).recordValueWithCount(
        Math.max(0, Math.round((time - due) * 1e6)),
        msgs,
      );
  }

  fail({ kind, message }: Pick<NatsopsError, "kind" | "message">, count = 1): void {
    const key =
      this.failures.has(message) || this.failures.size < MAX_KINDS_OF_ERROR ? message : "other errors";
    this.failures.set(key, { kind, message: key, count: count + (this.failures.get(key)?.count ?? 0) });
  }

  tally({ role, index }: Task): Tally {
    const { total, msgs, bytes, duplicates, series, stages, histogram } = this;
    const [start, end] = msgs > 0 ? [this.start - this.origin, this.end - this.origin] : [0, 0];
    const failures = [...this.failures.values()];
    return {
      role,
      index,
      total,
      msgs,
      bytes,
      duplicates,
      start,
      end,
      failures,
      series,
      stages,
      histogram: histogram && hdr.encodeIntoCompressedBase64(histogram),
    };
  }
}
