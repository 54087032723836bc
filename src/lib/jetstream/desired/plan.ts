import pLimit from "p-limit";
import { about, NatsopsError, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { closest } from "../../values/words.js";
import type { JetStream, Release } from "../api.js";
import { Draft } from "../config/draft.js";
import { readPath } from "../config/json.js";
import { type Change, requireSupport, settle, whyFixed } from "../config/plan.js";
import type { Surroundings } from "../config/setting.js";
import { Stream } from "../stream.js";
import {
  type Account,
  consumerSurroundings,
  gapsIn,
  IN_FLIGHT,
  type LiveStream,
  surveyAccount,
} from "./account.js";
import { compare, type Comparison } from "./compare.js";
import { LIMITED_KEYS, limitOn, mirroredBy, originsOf } from "./config.js";
import { assertConsumersFit, assertNoLoops, assertSubjectsAreFree } from "./conflicts.js";
import {
  lossOfDeletingConsumer,
  lossOfDeletingStream,
  lossOfUpdatingConsumer,
  lossOfUpdatingStream,
} from "./data-loss.js";
import { type Identity, identifyConsumer, identifyStream, titleOf } from "./kinds.js";
import { inStages, type Step } from "./order.js";
import type { Entry } from "./reader.js";
import { brokenRule } from "./rules.js";

const RELEASES: Release[] = ["2.10", "2.11", "2.12", "2.14", "2.15"];

/** An entry beside what the server has. */
export interface Target extends Comparison {
  entry: Entry;
  surroundings: Surroundings;
  /** The configuration that it will have, without zeros. */
  config: JsonObject;
}

export interface Action extends Identity {
  verb: "create" | "update" | "delete";
  /** Of something new, only the settings that the file gives. */
  changes: Change[];
  /** Absent for a deletion. */
  target?: Target;
  dataLoss?: string;
  /** Why the server cannot do it. */
  refusal?: NatsopsError;
}

export interface Plan {
  /** In the order in which they are completed. */
  actions: Action[];
  /** One after the other, each with steps that can run side by side. */
  stages: Step[][];
  unchanged: number;
  /** What is offline, and so could not be planned for. */
  gaps: string[];
  warnings: string[];
}

export interface PlanOptions {
  /** Delete what the files lack. */
  prune: boolean;
  inboxPrefix?: string;
}

/** What it takes to make the account as the entries say. It changes nothing, and throws if they cannot be met. */
export async function planAccount(
  api: JetStream,
  entries: readonly Entry[],
  options: PlanOptions,
): Promise<Plan> {
  const declared = new Map(entries.map((entry) => [entry.stream, entry]));
  const matters = (stream: string, consumer?: string): boolean =>
    options.prune ||
    (consumer === undefined
      ? declared.has(stream)
      : Boolean(declared.get(stream)?.consumers.some(({ name }) => name === consumer)));
  const account = await surveyAccount(api, (stream) => declared.has(stream));
  const supported = await Promise.all(RELEASES.map((release) => api.isAtLeast(release)));
  const planner = new Planner(api, account, declared, options, (release) =>
    Boolean(supported[RELEASES.indexOf(release)]),
  );
  return { ...(await planner.plan()), gaps: gapsIn(account, matters) };
}

function targetOf(entry: Entry, surroundings: Surroundings): Target {
  const comparison = compare(entry, surroundings);
  const { current } = surroundings;
  const outcome = comparison.changes.length > 0 ? comparison.outcome : new Draft(entry.kind.schema, current);
  return { ...comparison, entry, surroundings, config: outcome.toRequest() };
}

function deletionOf(identity: Identity | undefined, dataLoss: string): Action[] {
  return identity ? [{ ...identity, verb: "delete", changes: [], dataLoss }] : [];
}

function mayBeTakenForZero({ changes, config }: Target, { consumers }: LiveStream): boolean {
  const unlimited = LIMITED_KEYS.filter((key) => !(Number(limitOn(key, config)) > 0));
  return (
    changes.some(({ setting }) => setting.key.startsWith("consumer_limits.")) &&
    consumers.items.some((consumer) =>
      unlimited.some((key) => Number(consumer.config[key] ?? 0) > Number(limitOn(key, config) ?? 0)),
    )
  );
}

class Planner {
  private readonly targets = new Map<string, Target>();
  /** The configuration of each stream that there will be. */
  private readonly future = new Map<string, JsonObject>();
  private readonly warnings: string[] = [];
  private unchanged = 0;

  constructor(
    private readonly api: JetStream,
    private readonly account: Account,
    private readonly declared: ReadonlyMap<string, Entry>,
    private readonly options: PlanOptions,
    private readonly has: (release: Release) => boolean,
  ) {}

  async plan(): Promise<Omit<Plan, "gaps">> {
    const { account, declared, future, targets } = this;
    const deletions: Action[] = [];
    for (const [name, live] of account.streams) {
      const doomed = this.options.prune && !declared.has(name) ? identifyStream(name) : undefined;
      deletions.push(...deletionOf(doomed, lossOfDeletingStream(live)));
      if (!doomed) future.set(name, live.config);
    }

    // Twice for a mirror, as it takes a setting from what its origin will be.
    const entries = [...declared.values()].filter(({ stream }) => !account.unavailable.has(stream));
    for (const entry of [...entries, ...entries.filter(({ given }) => mirroredBy(given))]) {
      const origin = mirroredBy(entry.given) ?? "";
      const parent = future.get(origin) ?? account.streams.get(origin)?.config;
      const target = targetOf(entry, { current: account.streams.get(entry.stream)?.config, parent });
      targets.set(entry.stream, target);
      future.set(entry.stream, target.config);
    }

    const planned = await pLimit(IN_FLIGHT).map(targets.values(), async (target) => [
      ...(await this.planStream(target)),
      ...(await this.planConsumers(target)),
    ]);
    assertSubjectsAreFree([...targets.values()], future);
    assertNoLoops([...targets.values()], future);
    const stages = inStages([...planned.flat(), ...deletions], account, future);
    const actions = stages.flat().flatMap(({ action, interim }) => (interim ? [] : action));
    return { actions, stages, unchanged: this.unchanged, warnings: this.warnings };
  }

  private async planStream(target: Target): Promise<Action[]> {
    const { entry, config, outcome } = target;
    const origins = originsOf(config);
    const action = await this.actionFor(
      target,
      origins.map((name) => this.future.get(name) ?? {}),
    );
    for (const name of origins) if (action ?? this.account.streams.has(name)) this.warnIfAbsent(entry, name);
    if (!action) return [];

    for (const warning of outcome.schema.warnings?.(outcome, this.options.inboxPrefix ?? "_INBOX") ?? [])
      this.warn(entry, warning);
    const live = this.account.streams.get(entry.stream);
    if (live && !this.has("2.15") && mayBeTakenForZero(target, live))
      this.warn(
        entry,
        "a server before 2.15 may refuse this, as it holds the consumers to 0 where consumer_limits has no limit",
      );
    if (live)
      action.dataLoss = await lossOfUpdatingStream(new Stream(this.api, entry.stream), live, action.changes);
    return [action];
  }

  private async planConsumers(stream: Target): Promise<Action[]> {
    const { consumers } = this.account.streams.get(stream.entry.stream) ?? {};
    const live = new Map(consumers?.items.map((info) => [info.name, info]));
    const surroundings = consumerSurroundings(this.account, stream.config);
    const targets = stream.entry.consumers
      .filter(({ name }) => !consumers?.unavailable.has(name))
      .map((entry) => targetOf(entry, { ...surroundings, current: live.get(entry.name)?.config }));

    const actions: Action[] = [];
    const future = new Map<string, JsonObject>(targets.map(({ entry, config }) => [entry.name, config]));
    for (const { name, config } of live.values()) {
      if (future.has(name)) continue;
      const doomed = this.options.prune ? identifyConsumer(stream.entry.stream, config) : undefined;
      actions.push(...deletionOf(doomed, lossOfDeletingConsumer(stream.config)));
      if (!doomed && !config.sourcing) future.set(name, config);
    }

    for (const target of targets) {
      const { entry, config } = target;
      const rivals =
        stream.config.retention === "workqueue"
          ? [...future.values()].filter((other) => other !== config)
          : [];
      const action = await this.actionFor(target, rivals);
      if (!action) continue;
      const info = live.get(entry.name);
      if (info) action.dataLoss = lossOfUpdatingConsumer(stream.config, info, config);
      else if (!entry.given.ack_policy)
        this.warn(entry, "without an ack_policy it takes no acknowledgements, and that cannot change later");
      actions.push(action);
    }
    assertConsumersFit(stream, targets, future);
    return actions;
  }

  /** What is on the server already is not judged: an older server may have allowed it. */
  private async actionFor(target: Target, related: readonly JsonObject[]): Promise<Action | undefined> {
    const { entry, draft, changes, config, surroundings } = target;
    if (changes.length === 0) {
      this.unchanged++;
      return undefined;
    }
    const { kind, name, stream } = entry;
    const { current, parent = {} } = surroundings;
    const refusal = await this.refusalOf(target);
    if (!refusal) {
      const present = current && new Draft(kind.schema, current).toRequest();
      const broken = brokenRule(kind.schema.noun, {
        config,
        current: present,
        parent,
        related,
        has: this.has,
      });
      if (broken)
        throw usageError(`${entry.placeOf(broken.key)}: ${titleOf(entry)}: ${broken.key} ${broken.problem}`);
      about(`${entry.placeOf()}: ${titleOf(entry)}`, () => settle(draft, surroundings));
    }
    const shown = current
      ? changes
      : changes.filter(({ setting }) => readPath(entry.given, setting.key) !== undefined);
    return { kind, name, stream, verb: current ? "update" : "create", changes: shown, target, refusal };
  }

  private async refusalOf({
    entry,
    draft,
    changes,
    surroundings,
  }: Target): Promise<NatsopsError | undefined> {
    for (const change of changes) {
      const place = entry.placeOf(change.setting.key);
      const fixed = surroundings.current && whyFixed(change, entry.kind.schema.noun);
      if (fixed)
        return usageError(
          `${place}: ${fixed}`,
          `Write the present value into the file, or delete the ${entry.kind.noun} yourself first.`,
        );
      try {
        await requireSupport(this.api, draft, change);
      } catch (error) {
        if (!(error instanceof NatsopsError)) throw error;
        return new NatsopsError(error.kind, `${place}: ${error.message}`);
      }
    }
    return undefined;
  }

  private warnIfAbsent(entry: Entry, origin: string): void {
    if (this.future.has(origin) || this.account.unavailable.has(origin)) return;
    const meant = this.future.has(entry.kind.prefix + origin)
      ? entry.kind.prefix + origin
      : closest(origin, this.future.keys());
    const guess = meant && meant !== entry.stream ? `; did you mean ${meant}?` : "";
    this.warn(entry, `there will be no stream ${origin} to take messages from${guess}`);
  }

  private warn(entry: Entry, warning: string): void {
    this.warnings.push(`${entry.placeOf()}: ${titleOf(entry)}: ${warning}`);
  }
}
