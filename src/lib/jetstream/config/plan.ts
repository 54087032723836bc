import { NatsopsError, usageError } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import type { JetStream } from "../api.js";
import type { Asset } from "../asset.js";
import type { AssetInfo } from "../types.js";
import { Draft } from "./draft.js";
import { isSame, readPath, writePath } from "./json.js";
import type { Schema, Setting, Surroundings } from "./setting.js";
import { TEXT } from "./value-types.js";

/** Undefined stands for not set. */
export interface Change {
  setting: Setting;
  from: unknown;
  to: unknown;
}

/** What it takes to give an asset a configuration. Making one changes nothing. */
export interface Plan<Info> {
  changes: Change[];
  /** Fails if a change is one that the server cannot make. */
  check: () => Promise<void>;
  /** Fails if the server turns out not to keep a value that was asked for. */
  apply: () => Promise<Info>;
}

export function formatValue({ type, shownUnset }: Setting, value: unknown): string {
  if (value !== undefined) return type.format(value);
  return shownUnset ?? (typeof type.zero === "object" || type.zero === "" ? "none" : type.format(type.zero));
}

/** The configuration that a server would make of `draft`. */
export function outcomeOf(draft: Draft, surroundings: Surroundings): Draft {
  const outcome = new Draft(draft.schema, draft.toRequest());
  draft.schema.settle(outcome, surroundings);
  return outcome;
}

/** The same, but it throws if that is not what was asked for. */
export function settle(draft: Draft, surroundings: Surroundings = {}): Draft {
  draft.schema.check(draft);
  const settled = outcomeOf(draft, surroundings);
  const [lost] = unmetDemands(draft, settled);
  if (lost) {
    const reason = lost.setting.overriddenBy;
    throw usageError(`the server would set ${describeLoss(lost)}${reason ? `: ${reason}` : ""}`);
  }
  return settled;
}

/** Without `current`, the plan creates the asset. */
export async function plan<Info extends AssetInfo>(
  asset: Asset<Info>,
  draft: Draft,
  current?: JsonObject,
): Promise<Plan<Info>> {
  const request = draft.toRequest(current);
  const parent = await asset.parent(request);
  const changes = differences(new Draft(draft.schema, current), settle(draft, { parent, current }));

  async function check(): Promise<void> {
    const { noun } = draft.schema;
    for (const change of changes) {
      const refusal = current && whyFixed(change, noun);
      if (refusal) throw usageError(refusal, `"nats ${noun} copy" makes a new one, which starts afresh.`);
      await requireSupport(asset.api, draft, change);
    }
  }

  async function apply(): Promise<Info> {
    const info = await (current ? asset.update(request) : asset.create(request));
    assertKept(draft, info.config, `${asset.title} was ${current ? "updated" : "created"}`);
    return info;
  }
  return { changes, check, apply };
}

/** Undefined if a server can make this change to an asset that exists. */
export function whyFixed({ setting, from, to }: Change, noun: string): string | undefined {
  if (!setting.isFixed?.(from, to)) return undefined;
  return `${setting.key} cannot change from ${formatValue(setting, from)} to ${formatValue(setting, to)} once a ${noun} exists`;
}

export async function requireSupport(api: JetStream, draft: Draft, { setting, to }: Change): Promise<void> {
  const { key, since } = setting;
  const release = typeof since === "function" ? since(to) : since;
  if (release && draft.get(key) !== undefined) await api.require(release, key);
}

/** Throws if `config`, which a server made of `draft`, lacks what was asked for. `deed` says what happened. */
export function assertKept(draft: Draft, config: JsonObject, deed: string): void {
  const lost = unmetDemands(draft, new Draft(draft.schema, config));
  if (lost.length > 0)
    throw new NatsopsError("failed", `${deed}, but the server set ${lost.map(describeLoss).join("; ")}`);
}

export function differences(before: Draft, after: Draft): Change[] {
  const { settings } = before.schema;
  const strangers = unknownKeys(settings, before.toRequest()).map((key): Setting => ({
    key,
    label: key,
    type: TEXT,
  }));
  return [...settings, ...strangers]
    .map((setting) => ({ setting, from: before.get(setting.key), to: after.get(setting.key) }))
    .filter(({ from, to }) => !isSame(from, to));
}

export function unknownKeys(settings: readonly Setting[], config: JsonObject, prefix = ""): string[] {
  return Object.entries(config).flatMap(([name, value]) => {
    const key = prefix + name;
    if (settings.some((setting) => setting.key === key)) return [];
    return isObject(value) ? unknownKeys(settings, value, `${key}.`) : key;
  });
}

function unmetDemands(draft: Draft, outcome: Draft): Change[] {
  return differences(draft, outcome).filter(({ setting }) => draft.demanded.has(setting.key));
}

function describeLoss({ setting, from, to }: Change): string {
  return `${setting.key} to ${formatValue(setting, to)}, not ${formatValue(setting, from)}`;
}

/** A configuration with just the zeros that natscli prints. */
export function inNatscliShape({ settings, noun }: Schema, config: JsonObject): JsonObject {
  const shaped = { ...config };
  for (const { key, type, alwaysInJson } of settings) {
    if (key.includes(".")) continue;
    const value = readPath(config, key);
    if (alwaysInJson) shaped[key] = value ?? type.zero;
    else if (isSame(value, undefined, type.zero)) writePath(shaped, key, undefined);
  }
  if (noun === "stream") shaped.consumer_limits ??= {};
  return shaped;
}
