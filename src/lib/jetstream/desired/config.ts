// Questions about the configuration of a stream or a consumer.
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { subjectsOverlap } from "../../values/subjects.js";
import { readPath } from "../config/json.js";
import type { Source } from "../types.js";

/** The keys of a consumer that a stream's `consumer_limits` bound. */
export const LIMITED_KEYS = ["max_ack_pending", "inactive_threshold"];

export function subjectsOf(stream: JsonObject | undefined): string[] {
  return (stream?.subjects ?? []) as string[];
}

export function captures(stream: JsonObject, subject: unknown): boolean {
  return typeof subject === "string" && subjectsOf(stream).some((own) => subjectsOverlap(own, subject));
}

/** Its mirror, or its sources. */
export function sourcesOf({ mirror, sources }: JsonObject): Source[] {
  return [mirror ?? [], sources ?? []].flat() as Source[];
}

/** The streams of the same account that it mirrors or sources. */
export function originsOf(stream: JsonObject): string[] {
  return sourcesOf(stream).flatMap(({ name, external }) => (external ? [] : name));
}

export function mirroredBy({ mirror }: JsonObject): string | undefined {
  return originsOf({ mirror })[0];
}

export function filtersOf(consumer: JsonObject): string[] {
  return (consumer.filter_subjects ?? [consumer.filter_subject ?? ">"]) as string[];
}

/** A limit that is not above 0 is none. */
export function exceeds(value: unknown, limit: unknown): boolean {
  return Number(limit) > 0 && (value as Int) > (limit as Int);
}

export function limitOn(key: string, stream: JsonObject): unknown {
  return readPath(stream, `consumer_limits.${key}`);
}

export function limitsExceeded(consumer: JsonObject, stream: JsonObject): string[] {
  return LIMITED_KEYS.filter((key) => exceeds(consumer[key], limitOn(key, stream)));
}

export function expiresSooner(before: JsonObject, after: JsonObject): boolean {
  return exceeds(before.inactive_threshold || Infinity, after.inactive_threshold);
}
