// natscli takes expressions in the language expr. Jexl's is much the same, and learns the rest here.
import jexl from "jexl";
import { reasonOf, usageError } from "../values/errors.js";
import { isObject, type JsonObject } from "../values/json.js";
import { closest } from "../values/words.js";

const MAX_LENGTH = 4096;

/** Go's names of fields, where they are more than the JSON key in another case. */
const GO_NAMES = new Map(
  Object.entries({
    msgs: "messages",
    consumers: "consumer_count",
    replicas: "num_replicas",
    duplicates: "duplicate_window",
    maxmsgsper: "max_msgs_per_subject",
    durable: "durable_name",
    heartbeat: "idle_heartbeat",
    subs: "subscriptions_list",
    numsubs: "subscriptions",
    pending: "pending_bytes",
    version: "ver",
  }),
);

function has(whole: unknown, part: unknown): boolean {
  if (Array.isArray(whole)) return whole.includes(part);
  return isObject(whole)
    ? Object.hasOwn(whole, String(part))
    : typeof whole === "string" && whole.includes(String(part));
}

function onText(test: (text: string, other: string) => boolean): (left: unknown, right: unknown) => boolean {
  return (left, right) => typeof left === "string" && test(left, String(right));
}

const COMPARISONS: Record<string, (left: unknown, right: unknown) => boolean> = {
  in: (left, right) => has(right, left),
  contains: has,
  matches: onText((text, pattern) => new RegExp(pattern).test(text)),
  startsWith: onText((text, start) => text.startsWith(start)),
  endsWith: onText((text, end) => text.endsWith(end)),
};

function createLanguage(): InstanceType<typeof jexl.Jexl> {
  const language = new jexl.Jexl();
  // Jexl's own && and || bind equally tightly.
  for (const or of ["or", "||"])
    language.addBinaryOp(or, 5, (left: unknown, right: unknown) => Boolean(left) || Boolean(right));
  for (const and of ["and", "&&"])
    language.addBinaryOp(and, 10, (left: unknown, right: unknown) => Boolean(left) && Boolean(right));
  language.addUnaryOp("not", (operand: unknown) => !operand);
  language.addBinaryOp("??", 60, (left: unknown, right: unknown) => left ?? right);
  for (const [name, test] of Object.entries(COMPARISONS)) {
    language.addBinaryOp(name, 20, test);
    language.addBinaryOp(`not ${name}`, 20, (left: unknown, right: unknown) => !test(left, right));
  }
  language.addFunction("len", (value: unknown) =>
    typeof value === "string" ? value.length : Object.keys(value ?? {}).length,
  );
  language.addFunction("lower", (text: unknown) => String(text).toLowerCase());
  language.addFunction("upper", (text: unknown) => String(text).toUpperCase());
  return language;
}

/** A slip in a field's name must not quietly match nothing, or with `!=` everything. */
export function strict(fields: JsonObject): JsonObject {
  const plain = (name: string): string => name.replaceAll("_", "").toLowerCase();
  return new Proxy(fields, {
    get(_target, name) {
      if (typeof name !== "string" || name === "then") return undefined;
      if (Object.hasOwn(fields, name)) return fields[name];
      const keys = Object.keys(fields);
      const key = keys.find((each) => plain(each) === plain(name) || each === GO_NAMES.get(plain(name)));
      if (key !== undefined) return fields[key];
      const likely = closest(name, keys);
      throw new Error(
        `there is no field "${name}"; ${likely ? `did you mean ${likely}?` : `there are ${keys.join(", ")}`}`,
      );
    },
  });
}

export function compileExpression(text: string, flag = "--expression"): (variables: JsonObject) => boolean {
  const attempt = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw usageError(`${flag}: ${reasonOf(error).replace(/^\w*Error: /, "")}`);
    }
  };
  if (text.length > MAX_LENGTH) throw usageError(`${flag} is longer than ${MAX_LENGTH} characters`);
  // Jexl's dot already passes over what is not there. Quoted text is matched too, so as to be left alone.
  const source = text.replace(/("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\?(?=\.[a-z])/gi, "$1");
  const expression = attempt(() => createLanguage().compile(source));
  return (variables) => {
    const result = attempt((): unknown => expression.evalSync(strict({ ...variables, nil: undefined })));
    if (typeof result !== "boolean") throw usageError(`${flag} must come out as true or false`);
    return result;
  };
}
