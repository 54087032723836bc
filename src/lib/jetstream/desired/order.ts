// The order of actions in which a server refuses none for the sake of another, and deletions come as late as they can.
import type { JsonObject } from "../../values/json.js";
import type { Account } from "./account.js";
import { exceeds, limitOn, limitsExceeded, originsOf, subjectsOf } from "./config.js";
import { CONSUMERS } from "./kinds.js";
import type { Action } from "./plan.js";
import { SubjectIndex } from "./subject-index.js";

const IDLE_PREFIX = "_NATSOPS.IDLE.";

export interface Step {
  action: Action;
  /** Not the action itself, but an update on the way there that makes room for another. */
  interim?: { config: JsonObject; deed: string; released?: string[] };
}

type Configs = ReadonlyMap<string, JsonObject>;

const stepsOf = (actions: readonly Action[]): Step[] => actions.map((action) => ({ action }));

/** `future` has the configuration of every stream that there will be. */
export function inStages(actions: readonly Action[], account: Account, future: Configs): Step[][] {
  const streams = actions.filter(({ kind }) => kind !== CONSUMERS);
  const consumers = actions.filter(({ kind }) => kind === CONSUMERS);
  const [creations, updates, deletions] = (["create", "update", "delete"] as const).map((wanted) =>
    consumers.filter(({ verb }) => verb === wanted),
  ) as [Action[], Action[], Action[]];

  // A new consumer comes before an old one lets go, which may be all that keeps its messages. But a work queue
  // has no room for two with the same filter.
  const isOnWorkQueue = ({ stream }: Action): boolean => future.get(stream)?.retention === "workqueue";
  const isOnFullStream = ({ stream }: Action): boolean => {
    const most = future.get(stream)?.max_consumers;
    const present = account.streams.get(stream)?.state.consumer_count ?? 0;
    return (
      most !== undefined && exceeds(present + creations.filter((each) => each.stream === stream).length, most)
    );
  };
  const isInTheWay = (action: Action): boolean => isOnWorkQueue(action) || isOnFullStream(action);

  return [
    [...updates, ...deletions].flatMap((action) => fitToLimits(action, account, future)),
    ...streamStages(streams, account),
    stepsOf(deletions.filter(isInTheWay)),
    stepsOf(updates.filter(isOnWorkQueue)),
    stepsOf(creations),
    stepsOf(updates.filter((action) => !isOnWorkQueue(action))),
    stepsOf(deletions.filter((action) => !isInTheWay(action))),
    stepsOf(streams.filter(({ verb }) => verb === "delete")),
  ].filter((stage) => stage.length > 0);
}

/** A stream's `consumer_limits` cannot drop below what a consumer has. */
function fitToLimits(action: Action, account: Account, future: Configs): Step[] {
  const stream = future.get(action.stream) ?? {};
  if (!stream.consumer_limits) return [];
  const { config } =
    account.streams.get(action.stream)?.consumers.items.find(({ name }) => name === action.name) ?? {};
  const keys = limitsExceeded(config ?? {}, stream);
  if (keys.length === 0) return [];
  const lowered = Object.fromEntries(keys.map((key) => [key, limitOn(key, stream)]));
  return [{ action, interim: { config: { ...config, ...lowered }, deed: `lowered ${keys.join(" and ")}` } }];
}

/** Origins come before those that take from them. Streams of a cycle, which filters can make valid, come together. */
function generationsOf(actions: readonly Action[]): Action[][] {
  const generations: Action[][] = [];
  for (let rest = actions; rest.length > 0;) {
    const waiting = new Set(rest.map(({ stream }) => stream));
    const ready = rest.filter(
      ({ target }) => !originsOf(target?.config ?? {}).some((name) => waiting.has(name)),
    );
    const generation = new Set(ready.length > 0 ? ready : rest);
    generations.push([...generation]);
    rest = rest.filter((action) => !generation.has(action));
  }
  return generations;
}

/** A subject that moves is given up just before it is taken, since nothing stores its messages in between. */
function streamStages(actions: readonly Action[], account: Account): Step[][] {
  const configOf = ({ stream }: Action): JsonObject => account.streams.get(stream)?.config ?? {};
  const pending = new Map(actions.map((action) => [action.stream, action]));
  const index = SubjectIndex.of(actions.map((action) => [action.stream, subjectsOf(configOf(action))]));
  const givenUp = new Set<string>();

  return generationsOf(actions.filter(({ verb }) => verb !== "delete")).flatMap((generation) => {
    const [givers, takers] = [new Set<Action>(), new Set<Action>()];
    for (const taker of generation) {
      const claims = subjectsOf(taker.target?.config).flatMap((subject) => index.overlapping(subject));
      for (const { stream, subject } of claims) {
        const giver = pending.get(stream);
        if (!giver || giver === taker) continue;
        givers.add(giver);
        takers.add(taker);
        givenUp.add(subject);
      }
    }
    for (const { stream } of generation) pending.delete(stream);
    const isUrgent = (action: Action): boolean => takers.has(action) || givers.has(action);
    return [
      [...givers].map((giver) => release(giver, configOf(giver), (subject) => givenUp.has(subject))),
      stepsOf(generation.filter(isUrgent)),
      stepsOf(generation.filter((action) => !isUrgent(action))),
    ];
  });
}

function release(action: Action, config: JsonObject, goes: (subject: string) => boolean): Step {
  const released = subjectsOf(config).filter(goes);
  const kept = subjectsOf(config).filter((subject) => !goes(subject));
  // A stream without subjects would listen on its name, which may be another's subject.
  const subjects = kept.length > 0 ? kept : [IDLE_PREFIX + action.stream];
  return {
    action,
    interim: { config: { ...config, subjects }, deed: `gave up ${released.join(", ")}`, released },
  };
}

/** If a run stops midway, these steps give back the subjects that were given up in vain. */
export function restorations(taken: readonly Step[], done: ReadonlySet<Action>): Step[] {
  const index = SubjectIndex.of([...done].map(({ stream, target }) => [stream, subjectsOf(target?.config)]));
  const latest = new Map(taken.map(({ action, interim }) => [action, interim]));
  return [...latest].flatMap(([action, interim]) => {
    const free = interim?.released?.filter((subject) => index.overlapping(subject).length === 0) ?? [];
    if (!interim || free.length === 0 || done.has(action)) return [];
    const kept = subjectsOf(interim.config).filter((subject) => !subject.startsWith(IDLE_PREFIX));
    const config = { ...interim.config, subjects: [...kept, ...free] };
    return { action, interim: { config, deed: `took back ${free.join(", ")}` } };
  });
}
