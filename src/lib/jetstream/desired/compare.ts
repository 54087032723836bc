// What an entry means, defaults included, and how that differs from what a server has.
import { isObject, type JsonObject, stringifyJson } from "../../values/json.js";
import { parseTime } from "../../values/time.js";
import { Draft } from "../config/draft.js";
import { isSame, isZero, readPath } from "../config/json.js";
import { type Change, differences, outcomeOf } from "../config/plan.js";
import type { Surroundings } from "../config/setting.js";
import { TIME, type ValueType } from "../config/value-types.js";
import { mirroredBy } from "./config.js";
import { CONSUMERS, type Identity } from "./kinds.js";

export type Declaration = Identity & { given: JsonObject };

export interface Comparison {
  /** What is asked for. */
  draft: Draft;
  /** What a server would make of it. */
  outcome: Draft;
  /** Empty if the server has what is asked for. */
  changes: Change[];
}

/** A value as a file would give it: without zeros and keys that we do not know, and with its times in UTC. */
export function knownPart(type: ValueType, value: unknown): unknown {
  const { shape } = type;
  if (type === TIME && typeof value === "string" && value) return parseTime(value);
  if (shape.is === "list" && Array.isArray(value)) return value.map((item) => knownPart(shape.item, item));
  if (shape.is !== "object" || !isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(shape.fields).flatMap(([key, field]) => {
      const part = knownPart(field, value[key]);
      return isZero(part, field.zero) ? [] : [[key, part]];
    }),
  );
}

/** `wanted`, but as the server has it wherever that is the same, and so with the keys of newer servers. */
function inServersWords(type: ValueType, wanted: unknown, present: unknown): unknown {
  const { shape } = type;
  if (isSame(wanted, knownPart(type, present), type.zero)) return present;
  if (shape.is !== "list" || !Array.isArray(wanted) || !Array.isArray(present)) return wanted;
  const known = new Map(
    present.map((item): [string, unknown] => [stringifyJson(knownPart(shape.item, item)), item]),
  );
  return wanted.map((item): unknown => known.get(stringifyJson(item)) ?? item);
}

/** Every setting is as given, or at its default. All else stays as it is on the server. */
export function draftOf(
  { kind, name, stream, given }: Declaration,
  { current, parent }: Surroundings,
): Draft {
  const draft = new Draft(kind.schema, current);
  draft.rename(kind === CONSUMERS ? name : stream, kind === CONSUMERS);
  const defaults = kind.defaults(name, given);
  // A server copies this from the origin at each update, and lets it go stale in between.
  if (mirroredBy(given) && (parent ?? current)) defaults.mirror_direct = current?.mirror_direct;
  for (const { key, type } of kind.settings) {
    const written = readPath(given, key);
    const value = inServersWords(type, written ?? defaults[key], draft.get(key));
    if (isZero(written, type.zero)) draft.fill(key, value);
    else draft.set(key, value);
  }
  return draft;
}

export function compare(declaration: Declaration, surroundings: Surroundings): Comparison {
  const draft = draftOf(declaration, surroundings);
  const outcome = outcomeOf(draft, surroundings);
  const changes = differences(new Draft(draft.schema, surroundings.current), outcome);
  // It is no drift that an update would fill a gap, such as a limit that the stream gained after its consumer was made.
  const hasDrifted = changes.some(({ setting, from }) => !isSame(from, draft.get(setting.key)));
  return { draft, outcome, changes: hasDrifted ? changes : [] };
}
