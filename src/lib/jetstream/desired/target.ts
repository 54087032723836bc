// One entry beside what the server has, and whether the server could be brought to it.
import { about, NatsopsError, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import type { JetStream } from "../api.js";
import { Draft } from "../config/draft.js";
import { requireSupport, settle, whyFixed } from "../config/plan.js";
import type { Surroundings } from "../config/setting.js";
import { compare, type Comparison } from "./compare.js";
import { titleOf } from "./kinds.js";
import type { Entry } from "./reader.js";
import { brokenRule, type Candidate } from "./rules.js";

export interface Target extends Comparison {
  entry: Entry;
  surroundings: Surroundings;
  /** The configuration that it will have, without zeros. */
  config: JsonObject;
}

export function targetOf(entry: Entry, surroundings: Surroundings): Target {
  const comparison = compare(entry, surroundings);
  const outcome =
    comparison.changes.length > 0 ? comparison.outcome : new Draft(entry.kind.schema, surroundings.current);
  return { ...comparison, entry, surroundings, config: outcome.toRequest() };
}

export function isChanging({ changes }: Target, key: string): boolean {
  return changes.some(({ setting }) => setting.key === key);
}

/** `orders.yaml:12:5: stream ORDERS`, to begin a message with. */
export function locate({ entry }: Target, key?: string): string {
  return `${entry.placeOf(key)}: ${titleOf(entry)}`;
}

/** Why this server cannot make the changes, although the entry may be valid. */
export async function refusalOf(api: JetStream, target: Target): Promise<NatsopsError | undefined> {
  const { entry, draft, changes, surroundings } = target;
  for (const change of changes) {
    const place = locate(target, change.setting.key);
    const fixed = surroundings.current && whyFixed(change, draft.schema.noun);
    if (fixed)
      return usageError(
        `${place}: ${fixed}`,
        `Write the present value into the file, or first delete the ${entry.kind.noun} yourself.`,
      );
    try {
      await requireSupport(api, draft, change);
    } catch (error) {
      if (!(error instanceof NatsopsError)) throw error;
      return new NatsopsError(error.kind, `${place}: ${error.message}`);
    }
  }
  return undefined;
}

/** Throws if a server would refuse the configuration, or override a part of it. */
export function assertValid(target: Target, context: Pick<Candidate, "related" | "has">): void {
  const { draft, config, surroundings } = target;
  const current = surroundings.current && new Draft(draft.schema, surroundings.current).toRequest();
  const broken = brokenRule(draft.schema.noun, {
    ...context,
    config,
    current,
    parent: surroundings.parent ?? {},
  });
  if (broken) throw usageError(`${locate(target, broken.key)}: ${broken.key} ${broken.problem}`);
  about(locate(target), () => settle(draft, surroundings));
}
