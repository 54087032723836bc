// The checks of one stream, consumer, message or bucket.
import type { Bucket } from "../../jetstream/buckets/bucket.js";
import { KeyValue } from "../../jetstream/buckets/kv.js";
import { CONSUMER_LIMITS } from "../../jetstream/health/consumer.js";
import { type LimitTable, limitsInMetadata } from "../../jetstream/health/limits.js";
import { STREAM_LIMITS } from "../../jetstream/health/stream.js";
import { getMessage } from "../../jetstream/messages.js";
import type { Stream } from "../../jetstream/stream.js";
import type { AssetInfo, ConsumerInfo, StreamInfo } from "../../jetstream/types.js";
import { formatDuration } from "../../values/duration.js";
import { reasonOf } from "../../values/errors.js";
import { count } from "../../values/words.js";
import { above, invertible, type Limits, type Verdict } from "./verdict.js";

/** By the keys of the metadata, which are also the flags. Durations are in milliseconds. */
export type GivenLimits = Partial<Record<string, number>>;

function nowOf({ ts }: AssetInfo): number {
  return ts ? Date.parse(ts) : Date.now();
}

/** A flag beats the metadata. Returns the limits that held. */
function judge<Info extends AssetInfo, Key extends string>(
  verdict: Verdict,
  table: LimitTable<Info, Key>,
  info: Info,
  given: GivenLimits,
  summary: string,
): Record<Key, number> {
  const { limits, unreadable } = limitsInMetadata(table, info, given);
  for (const { setting, problem } of unreadable) verdict.critical.push(`${setting}: ${problem}`);
  for (const { setting, problem, isCritical } of table.judge(info, limits, nowOf(info)))
    verdict[isCritical ? "critical" : "warning"].push(`${problem} (${setting})`);
  if (verdict.status === "OK") verdict.ok.push(summary);
  return limits;
}

export function checkStream(verdict: Verdict, info: StreamInfo, given: GivenLimits): void {
  const { state, sources = [], mirror } = info;
  const limits = judge(verdict, STREAM_LIMITS, info, given, count(state.messages, "message"));
  for (const [name, flag, value] of [
    ["messages", "msgs", state.messages],
    ["subjects", "subjects", state.num_subjects ?? 0],
  ] as const) {
    const [warning, critical] = [limits[`${flag}-warn`], limits[`${flag}-critical`]];
    if (warning || critical)
      verdict.measure(name, value, `How many ${name} the stream has`, { warning, critical });
  }
  verdict.measure("sources", sources.length, "How many sources the stream has", {
    warning: limits["min-sources"],
    critical: limits["max-sources"],
  });

  const [lag, seen] = [limits["lag-critical"], limits["seen-critical"] / 1000];
  if (!lag && !seen) return;
  verdict.measure(
    "sources_lagged",
    sources.filter((each) => lag && each.lag >= lag).length,
    "Sources that are too far behind",
  );
  verdict.measure(
    "sources_inactive",
    sources.filter((each) => seen && each.active >= seen * 1e9).length,
    "Sources that have been silent for too long",
  );
  if (!mirror) return;
  verdict.measure("lag", mirror.lag, "Messages that the mirror is behind", { critical: lag });
  verdict.measure("active", Number(mirror.active) / 1e9, "Seconds since the mirror heard of its origin", {
    unit: "s",
    critical: seen,
  });
}

export function checkConsumer(verdict: Verdict, info: ConsumerInfo, given: GivenLimits): void {
  const limits = judge(verdict, CONSUMER_LIMITS, info, given, count(info.num_pending, "undelivered message"));
  const amounts = [
    ["ack_pending", info.num_ack_pending, "outstanding-ack", "Messages that await their acknowledgement"],
    ["pull_waiting", info.num_waiting, "waiting", "Pulls that wait for a message"],
    ["pending", info.num_pending, "unprocessed", "Messages that have yet to be delivered"],
    ["redelivered", info.num_redelivered, "redelivery", "Messages that are being delivered again"],
  ] as const;
  for (const [name, value, flag, help] of amounts)
    verdict.measure(name, value, help, { critical: limits[`${flag}-critical`] });
  for (const [event, { last_active: time }] of [
    ["delivery", info.delivered],
    ["ack", info.ack_floor],
  ] as const) {
    const critical = limits[`last-${event}-critical`] / 1000;
    if (time)
      verdict.measure(
        `last_${event}`,
        (nowOf(info) - Date.parse(time)) / 1000,
        `Seconds since the last ${event}`,
        { unit: "s", critical },
      );
  }
  if (info.config.priority_policy !== "pinned_client") return;
  const pinned = (info.priority_groups ?? []).filter((group) => group.pinned_client_id);
  verdict.measure("pinned_groups", pinned.length, "Priority groups that have a pinned client");
  verdict.measure("groups", info.config.priority_groups?.length ?? 0, "Priority groups");
}

export interface MessageCheck {
  subject: string;
  age: Limits;
  content: RegExp;
  /** The body is the time, in seconds since 1970. */
  isBodyTime: boolean;
}

export async function checkMessage(
  verdict: Verdict,
  stream: Stream,
  { subject, age, content, isBodyTime }: MessageCheck,
): Promise<void> {
  const message = await getMessage(stream, { last_by_subj: subject });
  if (!message) return void verdict.critical.push(`${stream.name} has no message on ${subject}`);
  const body = Buffer.from(message.data ?? "", "base64");
  if (isBodyTime && !/^\s*[-+]?\d+\s*$/.test(body.toString()))
    return void verdict.critical.push("its body is not a time in seconds since 1970");

  const seconds =
    (Date.now() - (isBodyTime ? Number(body.toString()) * 1000 : Date.parse(message.time))) / 1000;
  verdict.measure("age", seconds, "The message's age in seconds", { unit: "s", ...age });
  verdict.measure("size", body.length, "The size of its body", { unit: "B" });
  verdict.grade(
    `the last on ${message.subject} is ${formatDuration(Math.max(0, seconds) * 1000)} old`,
    seconds,
    above,
    age,
  );
  if (!content.test(body.toString())) verdict.critical.push(`its body does not match ${content.source}`);
}

export async function checkKeyValue(
  verdict: Verdict,
  bucket: Bucket,
  values: Limits,
  key?: string,
): Promise<void> {
  const { state, config } = await bucket.info();
  verdict.measure("values", state.messages, "Values in the bucket, old ones included", values);
  verdict.measure("bytes", state.bytes, "The bucket's size", { unit: "B" });
  verdict.measure("replicas", config.num_replicas ?? 1, "The bucket's replicas");
  verdict.grade(count(state.messages, "value"), Number(state.messages), invertible(values), values);
  if (!key) return;
  await (await KeyValue.open(bucket)).get(key).then(
    () => verdict.ok.push(`key ${key} has a value`),
    (error: unknown) => verdict.critical.push(reasonOf(error)),
  );
}
