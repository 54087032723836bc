// What a change would cost of the data that is stored now. Each answer is undefined if it costs nothing.
import { toMilliseconds } from "../../values/duration.js";
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { isWithin } from "../../values/subjects.js";
import { count } from "../../values/words.js";
import type { Change } from "../config/plan.js";
import type { Stream } from "../stream.js";
import type { ConsumerInfo, StreamInfo, StreamState } from "../types.js";
import { expiresSooner, filtersOf } from "./config.js";

export function lossOfDeletingStream({ state }: StreamInfo): string {
  const consumers = state.consumer_count > 0 ? ` and ${count(state.consumer_count, "consumer")}` : "";
  return `it goes with its ${count(state.messages, "message")}${consumers}`;
}

export function lossOfDeletingConsumer(stream: JsonObject): string {
  const messages = stream.retention === "interest" ? ", and so do the messages that only it waits for" : "";
  return `its place in the stream goes with it${messages}`;
}

export async function lossOfUpdatingStream(
  stream: Stream,
  info: StreamInfo,
  changes: readonly Change[],
): Promise<string | undefined> {
  if (info.state.messages === 0) return undefined;
  const losses: string[] = [];
  for (const { setting, from, to } of changes) {
    const isTighter = to !== undefined && (from === undefined || (to as Int) < (from as Int));
    const loss = isTighter ? await lossAtLimit(stream, info, setting.key, to as Int) : undefined;
    if (loss) losses.push(`${setting.key} drops ${loss}`);
  }
  if (changes.some(({ setting, to }) => setting.key === "retention" && to === "interest"))
    losses.push("retention drops the messages that no consumer waits for");
  return losses.join("; ") || undefined;
}

export function lossOfUpdatingConsumer(
  stream: JsonObject,
  info: ConsumerInfo,
  config: JsonObject,
): string | undefined {
  const isKept = (subject: string): boolean => filtersOf(config).some((filter) => isWithin(subject, filter));
  const isWaiting = info.num_pending > 0 || info.num_ack_pending > 0;
  if (stream.retention !== "interest" || !isWaiting) return undefined;
  if (!filtersOf(info.config).every(isKept))
    return "the new filter drops the messages that only the old one waits for";
  return expiresSooner(info.config, config)
    ? "once it has been idle for inactive_threshold, it goes with the messages that only it waits for"
    : undefined;
}

async function lossAtLimit(
  stream: Stream,
  { state, ts }: StreamInfo,
  key: string,
  limit: Int,
): Promise<string | false> {
  switch (key) {
    case "max_msgs":
      return state.messages > limit && count(BigInt(state.messages) - BigInt(limit), "message");
    case "max_bytes":
      return state.bytes > limit && `at least ${formatSize(Number(state.bytes) - Number(limit))}`;
    case "max_age": {
      const age = (ts ? Date.parse(ts) : Date.now()) - Date.parse(state.first_ts);
      return age >= toMilliseconds(BigInt(limit)) && "the oldest messages";
    }
    case "max_msgs_per_subject":
      return (
        (await exceedsOnAnySubject(stream, state, Number(limit))) && "the older messages of some subjects"
      );
    default:
      return false;
  }
}

/** The totals often tell, which saves listing what may be millions of subjects. */
async function exceedsOnAnySubject(stream: Stream, state: StreamState, limit: number): Promise<boolean> {
  const [messages, subjects = 0] = [Number(state.messages), state.num_subjects];
  if (subjects > 0 && messages > subjects * limit) return true;
  if (messages - subjects < limit) return false;
  return [...(await stream.subjects(">")).values()].some((amount) => amount > limit);
}
