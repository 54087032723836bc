// The kinds of value that settings have: how each is typed, how it stands in a file, and how it is shown.
import { formatExactDuration, parseDuration } from "../../values/duration.js";
import { about, type NatsopsError, usageError } from "../../values/errors.js";
import { formatInt, type Int, MAX_INT64, parseInt64, toInt } from "../../values/integer.js";
import { isObject, type JsonObject, stringifyJson } from "../../values/json.js";
import { formatSize, parseSize } from "../../values/size.js";
import { checkSubject } from "../../values/subjects.js";
import { NO_TIME, parseTime } from "../../values/time.js";
import { closest } from "../../values/words.js";

/** How a value is built, for those who walk through a file or describe one. */
export type Shape =
  | { is: "text" | "switch" | "notes" }
  | { is: "number"; min: Int; max: Int; unit?: "size" | "duration" }
  | { is: "list"; item: ValueType }
  | { is: "object"; fields: Readonly<Record<string, ValueType>>; required: readonly string[] };

export interface ValueType {
  shape: Shape;
  /** As a flag: a switch, one value, or a value that may be repeated. */
  form: "switch" | "single" | "repeated";
  placeholder: string;
  /** What a prompt offers. */
  choices?: readonly string[];
  /** What a server takes for it when the key is left out. */
  zero: unknown;
  /** From a flag or a prompt. Only the repeated form gets more than one text. */
  parse: (...texts: string[]) => unknown;
  /** From a file. */
  check: (value: unknown) => unknown;
  format: (value: unknown) => string;
}

function mustBe(what: string): never {
  throw usageError(`must be ${what}`);
}

export function textType(placeholder: string, validate: (text: string) => string = String): ValueType {
  const parse = (text = ""): string => text && validate(text);
  const check = (value: unknown): string =>
    typeof value === "string" ? parse(value) : mustBe("text; put it in quotes");
  return { shape: { is: "text" }, form: "single", placeholder, zero: "", parse, check, format: String };
}

export const SWITCH: ValueType = {
  shape: { is: "switch" },
  form: "switch",
  placeholder: "",
  zero: false,
  parse: (text) => text === "true",
  check: (value) => (typeof value === "boolean" ? value : mustBe("true or false")),
  format: String,
};

export const TEXT = textType("TEXT");
export const SUBJECT = textType("SUBJECT", checkSubject);
export const TIME: ValueType = { ...textType("TIME", parseTime), zero: NO_TIME };

/** `names` maps each spelling to the server's. The first is what a server takes if none is given. */
export function choice(values: readonly string[], names: Record<string, string> = {}): ValueType {
  const parse = (text = ""): string => {
    const value = Object.hasOwn(names, text) ? names[text] : text;
    if (value === undefined || !values.includes(value))
      throw usageError(`"${text}" is none of ${values.join(", ")}`);
    return value;
  };
  return { ...textType(values.join("|"), parse), parse, choices: values, zero: values[0] };
}

/** A file has the server's number, or what a flag would take. */
function numeric(
  placeholder: string,
  read: (text: string) => bigint,
  [min, max]: [Int, Int],
  zero: number,
  format: (value: Int) => string,
  unit?: "size" | "duration",
): ValueType {
  const inRange = (value: bigint, shown: string): Int => {
    if (value < min || value > max)
      throw usageError(`${shown} is out of range: it can be from ${min} to ${max}`);
    return value === 0n ? zero : toInt(value);
  };
  const parse = (text = ""): Int => inRange(read(text), text);
  return {
    shape: { is: "number", min, max, unit },
    form: "single",
    placeholder,
    zero,
    parse,
    check(value) {
      if (typeof value === "string") return parse(value);
      const isWhole = typeof value === "bigint" || Number.isInteger(value);
      return isWhole ? inRange(BigInt(value as Int), String(value)) : mustBe("a whole number");
    },
    format: (value) => (value === -1 ? "unlimited" : format(value as Int)),
  };
}

export function integer(min: Int, max: Int = MAX_INT64, zero = 0): ValueType {
  return numeric("N", (text) => BigInt(parseInt64(text, min, max)), [min, max], zero, formatInt);
}

/** 0 and -1 both mean no limit. */
export const LIMIT = integer(-1, MAX_INT64, -1);

export function size(max: Int, zero = -1): ValueType {
  const exact = (bytes: Int): string => {
    const short = formatSize(Number(bytes));
    return parseSize(short) === BigInt(bytes) ? short : `${short} (${formatInt(bytes)})`;
  };
  return numeric("SIZE", parseSize, [zero, max], zero, exact, "size");
}

/** natscli's scripts write -1 or -1s for none. */
export const DURATION = numeric(
  "DURATION",
  (text) => (/^-1s?$/.test(text) ? 0n : parseDuration(text)),
  [0, MAX_INT64],
  0,
  (value) => formatExactDuration(BigInt(value)),
  "duration",
);

export function listOf(item: ValueType, separator?: RegExp): ValueType {
  return {
    shape: { is: "list", item },
    form: "repeated",
    placeholder: item.placeholder,
    zero: [],
    parse: (...texts) =>
      texts
        .flatMap((text) => (separator ? text.split(separator) : text))
        .filter(Boolean)
        .map((text) => item.parse(text)),
    check: (value) =>
      Array.isArray(value)
        ? value.map((each, index) => about(`item ${index + 1}`, () => item.check(each)))
        : mustBe("a list"),
    format: (value) => (value as unknown[]).map(item.format).join(", "),
  };
}

export const METADATA: ValueType = {
  shape: { is: "notes" },
  form: "repeated",
  placeholder: "KEY=VALUE",
  zero: {},
  parse: (...texts) =>
    Object.fromEntries(
      texts
        .filter(Boolean)
        .map(
          (text) => (/^([^:=]+)[:=](.*)$/s.exec(text)?.slice(1) ?? mustBe("KEY=VALUE")) as [string, string],
        ),
    ),
  check: (value) =>
    isObject(value)
      ? Object.fromEntries(
          Object.entries(value).map(([key, text]) => [key, about(key, () => TEXT.check(text))]),
        )
      : mustBe("an object"),
  format: (value) =>
    Object.entries(value as Record<string, string>)
      .map(([key, text]) => `${key}=${text}`)
      .join(", "),
};

export function unknownKey(key: string, known: readonly string[]): NatsopsError {
  const likely = closest(key, known) ?? known.find((each) => each.endsWith(`_${key}`));
  return usageError(`unknown key "${key}"`, likely && `Did you mean "${likely}"?`);
}

export function objectOf(fields: Record<string, ValueType>, required: readonly string[] = []): ValueType {
  const check = (value: unknown): JsonObject => {
    const entries = isObject(value) ? Object.entries(value) : mustBe("an object");
    const object: JsonObject = Object.fromEntries(
      entries.flatMap(([key, field]) => {
        const type = Object.hasOwn(fields, key) ? fields[key] : undefined;
        if (!type) throw unknownKey(key, Object.keys(fields));
        return field === null ? [] : [[key, about(key, () => type.check(field))]];
      }),
    );
    const missing = required.find((key) => !object[key]);
    if (missing) throw usageError(`it needs the key "${missing}"`);
    return object;
  };
  return {
    ...TEXT,
    shape: { is: "object", fields, required },
    zero: {},
    check,
    format: (value) => stringifyJson(value),
  };
}
