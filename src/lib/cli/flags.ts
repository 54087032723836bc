import { Args, Flags, type Interfaces } from "@oclif/core";
import { CONTEXT_VARIABLE, SETTING_LIST } from "../client/settings/table.js";
import { parseDuration } from "../values/duration.js";
import { usageError } from "../values/errors.js";
import { parseInt64 } from "../values/integer.js";

export const GLOBAL_GROUP = "GLOBAL";

type Letter = Interfaces.AlphabetLowercase | Interfaces.AlphabetUppercase;
type AnyFlag = Interfaces.OptionFlag<string | undefined> | Interfaces.BooleanFlag<boolean>;

function settingFlag({
  kind,
  char,
  otherFlag,
  variable,
  help,
  placeholder,
}: (typeof SETTING_LIST)[number]): AnyFlag {
  const common = {
    char,
    aliases: otherFlag ? [otherFlag] : [],
    summary: variable ? `${help} ($${variable})` : help,
    helpGroup: GLOBAL_GROUP,
  };
  if (kind !== "switch") return Flags.string({ ...common, helpValue: placeholder });
  const flag = Flags.boolean({ ...common, allowNo: true });
  return flag;
}

/** natscli's global flags. Their variables are read by the settings, which must know where a value came from. */
export const globalFlags = {
  ...(Object.fromEntries(SETTING_LIST.map((setting) => [setting.flag, settingFlag(setting)])) as object),
  context: Flags.string({
    summary: `Context to use, by name or as the path of its file ($${CONTEXT_VARIABLE})`,
    helpValue: "NAME",
    helpGroup: GLOBAL_GROUP,
  }),
  "no-context": Flags.boolean({
    summary: "Use no context, even if one is selected",
    helpGroup: GLOBAL_GROUP,
  }),
  trace: Flags.boolean({ summary: "Show each request, and the stack of an error", helpGroup: GLOBAL_GROUP }),
};

export function toggle(summary: string, char?: Letter): Interfaces.BooleanFlag<boolean> {
  return Flags.boolean({ summary, char, default: false });
}

/** A switch that is on unless `--no-…` is given. */
export function onByDefault(summary: string): Interfaces.BooleanFlag<boolean> {
  return Flags.boolean({ summary: `${summary} (on by default)`, default: true, allowNo: true });
}

export const jsonFlag = toggle("Print the result as JSON", "j");

export function rawFlag(summary: string): Interfaces.BooleanFlag<boolean> {
  return { ...toggle(summary, "r"), exclusive: ["json"] };
}

export const forceFlag = toggle("Do not ask first", "f");

export function repeatable(
  summary: string,
  helpValue: string,
  char?: Letter,
): Interfaces.OptionFlag<string[] | undefined> {
  return Flags.string({ summary, helpValue, char, multiple: true, multipleNonGreedy: true });
}

interface Range {
  min: number;
  max: number;
}

export const integerFlag = Flags.custom<number, Range & Record<string, unknown>>({
  helpValue: "N",
  parse: (text, _context, { min, max }) => Promise.resolve(Number(parseInt64(text, min, max))),
});

/** Unlike a spread, this keeps the flag's type, which declarations must be able to name. */
export function amended<Flag>(flag: Flag, changes: Partial<Flag>): Flag {
  return { ...flag, ...changes };
}

/** A whole number from 0 on. */
export function countFlag(summary: string, char?: Letter): Interfaces.OptionFlag<number | undefined> {
  return integerFlag({ summary, char, min: 0, max: Number.MAX_SAFE_INTEGER });
}

/** One of the keys of `table`. */
export function keyFlag<Key extends string>(
  summary: string,
  table: Record<Key, unknown>,
  preset: NoInfer<Key>,
): Interfaces.OptionFlag<Key> {
  return Flags.string({
    summary,
    options: Object.keys(table),
    default: preset,
  }) as Interfaces.OptionFlag<Key>;
}

/** A flag whose text `read` turns into its value, or refuses. */
export function parsedFlag<T>(
  summary: string,
  helpValue: string,
  read: (text: string) => T,
  char?: Letter,
): Interfaces.OptionFlag<T | undefined> {
  const flag = Flags.custom<unknown>({ parse: (text) => Promise.resolve(read(text)) })({
    summary,
    helpValue,
    char,
  });
  return flag as Interfaces.OptionFlag<T | undefined>;
}

export function textFlag(summary: string, helpValue: string): Interfaces.OptionFlag<string | undefined> {
  return Flags.string({ summary, helpValue });
}

/** Gives nanoseconds. */
export const durationFlag = Flags.custom<bigint>({
  helpValue: "DURATION",
  parse(text) {
    const duration = parseDuration(text);
    return duration < 0n ? Promise.reject(usageError(`"${text}" is negative`)) : Promise.resolve(duration);
  },
});

// Left to itself, oclif fills an omitted argument from stdin.
export function requiredArg(description: string): Interfaces.Arg<string> {
  return Args.string({ description, required: true, ignoreStdin: true });
}

export function optionalArg(description: string): Interfaces.Arg<string | undefined> {
  return Args.string({ description, ignoreStdin: true });
}
