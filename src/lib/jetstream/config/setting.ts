import type { JsonObject } from "../../values/json.js";
import type { Release } from "../api.js";
import type { Draft } from "./draft.js";
import type { ValueType } from "./value-types.js";

/** One key of a configuration, described once. Flags, prompts, files, diffs and views all follow from this. */
export interface Setting {
  /** With a dot if it is inside an object. */
  key: string;
  label: string;
  type: ValueType;
  flags?: SettingFlag[];
  /** The release that brought it, or that brought a value of it. */
  since?: Release | ((value: unknown) => Release | undefined);
  /** Whether servers refuse this change to one that exists. */
  isFixed?: (from: unknown, to: unknown) => boolean;
  /** Its zero asks the server to choose, and so is not overridden by that choice. */
  serverChooses?: true;
  /** Why a server would not keep the value that it is given. */
  overriddenBy?: string;
  /** natscli's JSON has it even when it is zero. */
  alwaysInJson?: true;
  /** Views have it even when it is zero, in these words. */
  shownUnset?: string;
}

export interface SettingFlag {
  name: string;
  otherName?: string;
  help: string;
  /** The setting's, unless given. */
  type?: ValueType;
  /** Unless given, the value goes to the setting's key. `given` has the values of all flags. */
  apply?: (draft: Draft, value: unknown, given: Readonly<JsonObject>) => void;
  /** It takes something away, so a new one has no use for it. */
  removes?: true;
  /** Flags that cannot go with it. */
  excludes?: string[];
  /** What `add` asks if the setting is not given: the suggested answer, or undefined if there is no need to ask. */
  ask?: string | ((draft: Draft) => string | undefined);
}

export interface Surroundings {
  /** The stream that a consumer is on, or that a mirror follows. */
  parent?: JsonObject;
  /** What is on the server now. */
  current?: JsonObject;
  /** The account's limit, which lowers a consumer's default. */
  maxAckPending?: number;
}

export interface Schema {
  noun: "stream" | "consumer";
  settings: readonly Setting[];
  /** Fills in and overrides what a server would. */
  settle: (draft: Draft, surroundings: Surroundings) => void;
  /** Throws if settings contradict each other in a way that a server would not report, or only obscurely. */
  check: (draft: Draft) => void;
  /** What is allowed, but seldom meant. */
  warnings?: (draft: Draft, inboxPrefix: string) => string[];
}

export const ALWAYS = (): boolean => true;
export const ONCE_ON = (from: unknown): boolean => Boolean(from);

/** Every flag, with its setting and its type. */
export function flagsOf({ settings }: Schema): (SettingFlag & { type: ValueType; setting: Setting })[] {
  return settings.flatMap(
    (setting) => setting.flags?.map((flag) => ({ type: setting.type, ...flag, setting })) ?? [],
  );
}
