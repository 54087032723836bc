import pLimit from "p-limit";
import type { NatsopsError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import type { JetStream, Release } from "../api.js";
import { readPath } from "../config/json.js";
import type { Change } from "../config/plan.js";
import { Stream } from "../stream.js";
import { type Account, consumerSurroundings, gapsIn, IN_FLIGHT, surveyAccount } from "./account.js";
import { mirroredBy, originsOf } from "./config.js";
import { assertConsumersFit, assertNoLoops, assertSubjectsAreFree } from "./conflicts.js";
import {
  lossOfDeletingConsumer,
  lossOfDeletingStream,
  lossOfUpdatingConsumer,
  lossOfUpdatingStream,
} from "./data-loss.js";
import { type Identity, identifyConsumer, identifyStream } from "./kinds.js";
import { inStages, type Step } from "./order.js";
import type { Entry } from "./reader.js";
import { assertValid, refusalOf, type Target, targetOf } from "./target.js";
import {
  absentOrigins,
  capturedInboxes,
  missingAckPolicy,
  newExpiry,
  oneWayChanges,
  unsetLimits,
} from "./warnings.js";

const RELEASES: Release[] = ["2.10", "2.11", "2.12", "2.14", "2.15"];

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
  const account = await surveyAccount(api, (stream) => declared.has(stream));
  const isSupported = await Promise.all(RELEASES.map((release) => api.isAtLeast(release)));
  const releases = RELEASES.filter((_release, index) => isSupported[index]);
  const plan = await new Planner(api, account, options, (release) => releases.includes(release)).plan(
    declared,
  );

  const isDeclared = (stream: string, consumer?: string): boolean =>
    consumer === undefined
      ? declared.has(stream)
      : Boolean(declared.get(stream)?.consumers.some(({ name }) => name === consumer));
  return { ...plan, gaps: gapsIn(account, options.prune ? () => true : isDeclared) };
}

class Planner {
  /** The configuration of each stream that there will be. */
  private readonly future = new Map<string, JsonObject>();
  private readonly warnings: string[] = [];
  private unchanged = 0;

  constructor(
    private readonly api: JetStream,
    private readonly account: Account,
    private readonly options: PlanOptions,
    private readonly has: (release: Release) => boolean,
  ) {}

  async plan(declared: ReadonlyMap<string, Entry>): Promise<Omit<Plan, "gaps">> {
    const { account, future } = this;
    const deletions: Action[] = [];
    for (const [name, live] of account.streams) {
      const doomed = this.options.prune && !declared.has(name) && identifyStream(name);
      if (doomed)
        deletions.push({ ...doomed, verb: "delete", changes: [], dataLoss: lossOfDeletingStream(live) });
      else future.set(name, live.config);
    }

    const targets = this.streamTargets(
      [...declared.values()].filter(({ stream }) => !account.unavailable.has(stream)),
    );
    const planned = await pLimit(IN_FLIGHT).map(targets, async (target) => [
      ...(await this.planStream(target)),
      ...(await this.planConsumers(target)),
    ]);
    assertSubjectsAreFree(targets, future);
    assertNoLoops(targets, future);

    const stages = inStages([...planned.flat(), ...deletions], account, future);
    const actions = stages.flat().flatMap(({ action, interim }) => (interim ? [] : action));
    return { actions, stages, unchanged: this.unchanged, warnings: this.warnings };
  }

  /** Mirrors get a second turn, as they take a setting from what their origin will be. */
  private streamTargets(entries: readonly Entry[]): Target[] {
    const { account, future } = this;
    const targets = new Map<Entry, Target>();
    for (const entry of [...entries, ...entries.filter(({ given }) => given.mirror)]) {
      const origin = mirroredBy(entry.given) ?? "";
      const parent = future.get(origin) ?? account.streams.get(origin)?.config;
      const target = targetOf(entry, { current: account.streams.get(entry.stream)?.config, parent });
      targets.set(entry, target);
      future.set(entry.stream, target.config);
    }
    return [...targets.values()];
  }

  private async planStream(target: Target): Promise<Action[]> {
    const { account, future } = this;
    const origins = originsOf(target.config).map((name) => future.get(name) ?? {});
    const action = await this.actionFor(target, origins);
    this.warnings.push(
      ...absentOrigins(target, account, future),
      ...oneWayChanges(target),
      ...capturedInboxes(target, this.options.inboxPrefix),
      ...(this.has("2.15") ? [] : unsetLimits(target, account)),
    );
    if (!action) return [];
    const live = account.streams.get(action.stream);
    const dataLoss =
      live && (await lossOfUpdatingStream(new Stream(this.api, action.stream), live, action.changes));
    return [{ ...action, dataLoss }];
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
      if (future.has(name) || config.sourcing) continue;
      const doomed = this.options.prune && identifyConsumer(stream.entry.stream, config);
      if (doomed)
        actions.push({
          ...doomed,
          verb: "delete",
          changes: [],
          dataLoss: lossOfDeletingConsumer(stream.config),
        });
      else future.set(name, config);
    }

    const rivals = stream.config.retention === "workqueue" ? [...future.values()] : [];
    for (const target of targets) {
      const action = await this.actionFor(
        target,
        rivals.filter((other) => other !== target.config),
      );
      const info = live.get(target.entry.name);
      if (action)
        actions.push({
          ...action,
          dataLoss: info && lossOfUpdatingConsumer(stream.config, info, target.config),
        });
      this.warnings.push(...missingAckPolicy(target), ...newExpiry(target), ...oneWayChanges(target));
    }
    assertConsumersFit(stream, targets, future);
    return actions;
  }

  /** What stays as it is on the server is not judged: an older server may have allowed it. */
  private async actionFor(target: Target, related: readonly JsonObject[]): Promise<Action | undefined> {
    const { entry, changes, surroundings } = target;
    if (changes.length === 0) {
      this.unchanged++;
      return undefined;
    }
    const refusal = await refusalOf(this.api, target);
    if (!refusal) assertValid(target, { related, has: this.has });

    const common = { kind: entry.kind, name: entry.name, stream: entry.stream, target, refusal };
    if (surroundings.current) return { ...common, verb: "update", changes };
    const given = changes.filter(({ setting }) => readPath(entry.given, setting.key) !== undefined);
    return { ...common, verb: "create", changes: given };
  }
}
