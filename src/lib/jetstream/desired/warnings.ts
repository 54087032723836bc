// What is allowed, but seldom meant.
import type { JsonObject } from "../../values/json.js";
import { closest } from "../../values/words.js";
import type { Account } from "./account.js";
import { expiresSooner, LIMITED_KEYS, limitOn, originsOf } from "./config.js";
import { isChanging, locate, type Target } from "./target.js";

/** Of origins that are not there for a changing stream, or that are about to be pruned. */
export function absentOrigins(
  target: Target,
  account: Account,
  future: ReadonlyMap<string, JsonObject>,
): string[] {
  const { entry, config, changes } = target;
  return originsOf(config)
    .filter((origin) => !future.has(origin) && !account.unavailable.has(origin))
    .filter((origin) => changes.length > 0 || account.streams.has(origin))
    .map((origin) => {
      const asBucket = entry.kind.prefix + origin;
      const meant = future.has(asBucket) ? asBucket : closest(origin, future.keys());
      const guess = meant && meant !== entry.stream ? `; did you mean ${meant}?` : "";
      return `${locate(target)}: there will be no stream ${origin} to take messages from${guess}`;
    });
}

export function capturedInboxes(target: Target, inboxPrefix = "_INBOX"): string[] {
  const { outcome } = target;
  const warnings = isChanging(target, "subjects")
    ? outcome.schema.warnings?.(outcome, inboxPrefix)
    : undefined;
  return warnings?.map((warning) => `${locate(target, "subjects")}: ${warning}`) ?? [];
}

/** When `consumer_limits` changes, 2.14.0 takes a limit that is not set for one of 0. */
export function unsetLimits(target: Target, account: Account): string[] {
  if (!LIMITED_KEYS.some((key) => isChanging(target, `consumer_limits.${key}`))) return [];
  const consumers = account.streams.get(target.entry.stream)?.consumers.items ?? [];
  return LIMITED_KEYS.filter((key) => {
    const limit = Number(limitOn(key, target.config) ?? 0);
    return limit <= 0 && consumers.some(({ config }) => Number(config[key] ?? 0) > limit);
  }).map(
    (key) =>
      `${locate(target, "consumer_limits")}: a server before 2.15 may refuse consumer_limits without ${key}, as a consumer has one`,
  );
}

export function missingAckPolicy(target: Target): string[] {
  const { entry, surroundings } = target;
  return surroundings.current || entry.given.ack_policy || entry.given.deliver_subject
    ? []
    : [`${locate(target)}: without an ack_policy it takes no acknowledgements, and that cannot change later`];
}

export function newExpiry(target: Target): string[] {
  const {
    surroundings: { current },
    config,
  } = target;
  return current && expiresSooner(current, config)
    ? [
        `${locate(target, "inactive_threshold")}: the server will delete it once it has been idle for inactive_threshold`,
      ]
    : [];
}

export function oneWayChanges(target: Target): string[] {
  const changes = target.surroundings.current ? target.changes : [];
  return changes
    .filter(({ setting, from, to }) => setting.isFixed?.(to, from) && !setting.isFixed(from, to))
    .map(({ setting: { key } }) => `${locate(target, key)}: the change of ${key} cannot be undone`);
}
