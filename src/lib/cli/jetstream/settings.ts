// The flags and the questions that follow from a table of settings.
import { Flags, type Interfaces } from "@oclif/core";
import type { Draft } from "../../jetstream/config/draft.js";
import { ALWAYS, flagsOf, type Schema } from "../../jetstream/config/setting.js";
import type { ValueType } from "../../jetstream/config/value-types.js";
import { about, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { askText, askYesOrNo, choose, whyNotAsk } from "../prompts.js";

export type FlagSet = Record<string, Interfaces.Flag<unknown>>;

interface TypedFlag {
  name: string;
  type: ValueType;
}

export function typedFlag(
  summary: string,
  { form, placeholder }: ValueType,
  more: { aliases?: string[]; hidden?: boolean; helpGroup?: string; allowNo?: boolean },
): FlagSet[string] {
  const { allowNo = true, ...common } = more;
  const option = { ...common, summary, helpValue: placeholder };
  if (form === "switch") return Flags.boolean({ ...common, summary, allowNo });
  return (
    form === "repeated"
      ? Flags.string({ ...option, multiple: true, multipleNonGreedy: true })
      : Flags.string(option)
  ) as FlagSet[string];
}

/** The value of each of these flags that was given. */
export function readTypedFlags(declared: readonly TypedFlag[], flags: object): JsonObject {
  const values = declared.flatMap(({ name, type }) => {
    const given = (flags as JsonObject)[name];
    return given === undefined
      ? []
      : [[name, about(`--${name}`, () => type.parse(...[given].flat().map(String)))]];
  });
  return Object.fromEntries(values) as JsonObject;
}

/** `edit` also takes the flags of what cannot change, unlisted, so that it can say so. */
export function settingFlags(schema: Schema, mode: "add" | "edit" | "copy"): object {
  const offered = flagsOf(schema).filter(({ removes }) => !removes || mode !== "add");
  return Object.fromEntries(
    offered.map(({ name, otherName, help, type, removes, setting }) => [
      name,
      typedFlag(help, type, {
        aliases: otherName ? [otherName] : [],
        hidden: mode === "edit" && setting.isFixed === ALWAYS,
        helpGroup: "SETTING",
        allowNo: !removes,
      }),
    ]),
  );
}

export function applySettingFlags(draft: Draft, flags: object): void {
  draft.applyFlags(readTypedFlags(flagsOf(draft.schema), flags));
}

/** Asks for each setting that a new stream or consumer needs and lacks; with `useDefaults`, takes the suggestions. */
export async function fillGaps(
  draft: Draft,
  useDefaults: boolean,
  suggestions: Record<string, string> = {},
): Promise<void> {
  const obstacle = whyNotAsk();
  const lacking: string[] = [];
  for (const { name, help, type, ask, setting } of flagsOf(draft.schema)) {
    const usual = typeof ask === "function" ? ask(draft) : ask;
    if (usual === undefined || draft.decided.has(setting.key)) continue;
    const suggestion = suggestions[name] ?? usual;
    const isAsked = !useDefaults && !obstacle;
    const answer = isAsked
      ? await askFor(`${setting.label}: ${help} (--${name})`, type, suggestion)
      : suggestion;
    if (!isAsked && !useDefaults) lacking.push(`--${name}`);

    const demanded = new Set(draft.demanded);
    draft.applyFlags({ [name]: type.parse(answer) });
    // A suggestion gives way to what the server needs.
    if (answer === suggestion)
      for (const key of draft.demanded) if (!demanded.has(key)) draft.demanded.delete(key);
  }
  if (obstacle && lacking.length > 0)
    throw usageError(
      `${obstacle} for ${lacking.join(", ")}`,
      "Give them, or take the usual values with --defaults.",
    );
}

async function askFor(question: string, type: ValueType, suggestion: string): Promise<string> {
  if (type.form === "switch") return String(await askYesOrNo(question, suggestion === "true"));
  if (type.choices) return choose(question, type.choices, question, suggestion);
  return askText(question, question, (text) => (type.parse(text), text), suggestion);
}
