import pLimit from "p-limit";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { abridge, count } from "../../values/words.js";
import type { JetStream } from "../api.js";
import { type Asset, ifPresent } from "../asset.js";
import { Draft } from "../config/draft.js";
import { isSame } from "../config/json.js";
import { assertKept, formatValue } from "../config/plan.js";
import { Consumer } from "../consumer.js";
import { awaitReplicas } from "../leaders.js";
import { Stream } from "../stream.js";
import { IN_FLIGHT } from "./account.js";
import { compare } from "./compare.js";
import { CONSUMERS, titleOf } from "./kinds.js";
import { restorations, type Step } from "./order.js";
import type { Action, Plan } from "./plan.js";
import { isChanging, locate, type Target } from "./target.js";

/** Limits of the server's, which an account cannot see, may lower the defaults of these. */
const LEFT_TO_SERVER = ["duplicate_window", "max_ack_pending"];

export interface Result {
  done: Set<Action>;
  /** An action that is in neither was not begun, or only prepared. */
  failed: Map<Action, unknown>;
  warnings: string[];
}

export interface ApplyOptions {
  /** Once it aborts, no more steps are begun. */
  signal?: AbortSignal;
  onStep?: (step: Step) => Promise<void> | void;
}

/** Throws if the plan is incomplete, or has an action that the server cannot carry out. */
export function assertFeasible({ gaps, actions }: Plan): void {
  if (gaps.length > 0)
    throw new NatsopsError(
      "partial",
      `the plan is incomplete: nothing is known of ${count(gaps.length, "offline item")}`,
    );
  const refused = actions.filter(({ refusal }) => refusal);
  const [{ refusal } = {}] = refused;
  if (!refusal) return;
  const others = refused.length > 1 ? ` (the first of ${refused.length} refusals)` : "";
  throw new NatsopsError(refusal.kind, refusal.message + others, { hint: refusal.hint });
}

export function assertNoDataLoss({ actions }: Plan): void {
  const titles = actions.filter(({ dataLoss }) => dataLoss).map(titleOf);
  if (titles.length > 0)
    throw usageError(
      `data would be lost in ${abridge(titles, 5)}, so nothing was changed`,
      "If that is meant, give --allow-data-loss.",
    );
}

/** Throws unless `latest`, planned after the user has thought it over, is what they `agreed` to. */
export function assertStillValid(agreed: Plan, latest: Plan): void {
  const gist = ({ actions }: Plan): string =>
    stringifyJson(
      actions.map((action) => [
        action.verb,
        titleOf(action),
        action.changes.map(({ setting, from, to }) => [setting.key, from, to]),
        action.dataLoss !== undefined,
      ]),
    );
  if (gist(agreed) !== gist(latest))
    throw new NatsopsError(
      "failed",
      "the account has changed since the plan was shown, so nothing was applied",
    );
}

/** Throws the first failure, and says how far the plan got. */
export function assertFinished({ actions }: Plan, { done, failed }: Result): void {
  if (done.size === actions.length) return;
  const [cause] = failed.values();
  // What is gone by now was there when the plan was made, so this is no mere miss.
  const kind = cause instanceof NatsopsError && cause.kind !== "not-found" ? cause.kind : "failed";
  throw new NatsopsError(kind, failed.size > 0 ? reasonOf(cause) : "interrupted", {
    hint: `Made ${formatInt(done.size)} of ${count(actions.length, "change")}. Run it again to make the rest.`,
    cause,
  });
}

/** After a failure, the steps under way are finished and no others begun. */
export async function applyPlan(
  api: JetStream,
  plan: Plan,
  { signal, onStep }: ApplyOptions = {},
): Promise<Result> {
  assertFeasible(plan);
  const result: Result = { done: new Set(), failed: new Map(), warnings: [] };
  const taken: Step[] = [];
  async function attempt(step: Step, onFailure: (error: unknown) => void): Promise<void> {
    try {
      result.warnings.push(...(await take(api, step)));
    } catch (error) {
      onFailure(error);
      return;
    }
    taken.push(step);
    if (!step.interim) result.done.add(step.action);
    await onStep?.(step);
  }

  const limit = pLimit(IN_FLIGHT);
  for (const stage of plan.stages) {
    await limit.map(stage, async (step) => {
      if (result.failed.size > 0 || signal?.aborted) return;
      await attempt(step, (error) => result.failed.set(step.action, error));
    });
  }
  await limit.map(restorations(taken, result.done), (step) =>
    attempt(step, (error) =>
      result.warnings.push(`${titleOf(step.action)} did not get its subjects back: ${reasonOf(error)}`),
    ),
  );
  return result;
}

/** Gives warnings. */
async function take(api: JetStream, { action, interim }: Step): Promise<string[]> {
  const stream = new Stream(api, action.stream);
  const asset = action.kind === CONSUMERS ? new Consumer(stream, action.name) : stream;
  if (interim) await asset.update(interim.config);
  else if (action.target) return configure(asset, action.target);
  else await ifPresent(asset.remove());
  return [];
}

async function configure(asset: Asset, target: Target): Promise<string[]> {
  const { entry, draft, surroundings } = target;
  const request = requestOf(target);
  // Only an update can seal a stream, or make it like a mirror that has been promoted.
  const initial = { ...request, sealed: undefined, mirror_direct: request.mirror && request.mirror_direct };
  const created = surroundings.current ? undefined : await asset.create(initial);
  const { config } = created && isSame(initial, request) ? created : await asset.update(request);
  assertKept(draft, config, `${titleOf(entry)} was ${surroundings.current ? "updated" : "created"}`);

  const warnings = compare(entry, { ...surroundings, current: config }).changes.map(
    ({ setting, from }) =>
      `${locate(target)}: the server chose ${setting.key}: ${formatValue(setting, from)}, which will show as drift until the file says so`,
  );
  // Until its peers are there, a stream refuses changes to its consumers. A large one may take longer than we wait.
  if (entry.kind !== CONSUMERS && !created && isChanging(target, "num_replicas"))
    await awaitReplicas(asset, Number(config.num_replicas)).catch((error: unknown) =>
      warnings.push(reasonOf(error)),
    );
  return warnings;
}

function requestOf({ draft, config, surroundings }: Target): JsonObject {
  const request = new Draft(draft.schema, config);
  for (const key of LEFT_TO_SERVER) request.fill(key, draft.get(key));
  return request.toRequest(surroundings.current);
}
