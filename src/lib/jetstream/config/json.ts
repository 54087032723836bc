// Configurations as JSON, in which Go leaves out what is zero.
import { isObject, type JsonObject, stringifyJson } from "../../values/json.js";

/** Servers keep their own notes in the metadata, under this prefix. */
export const SERVER_METADATA = "_nats.";

export function withoutServerMetadata(metadata: unknown): unknown {
  if (!isObject(metadata)) return metadata;
  return Object.fromEntries(Object.entries(metadata).filter(([key]) => !key.startsWith(SERVER_METADATA)));
}

export function readPath(object: JsonObject, path: string): unknown {
  return path
    .split(".")
    .reduce<unknown>(
      (value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined),
      object,
    );
}

/** Undefined removes the key, and an object that this leaves empty. */
export function writePath(object: JsonObject, path: string, value: unknown): void {
  const [key = "", ...rest] = path.split(".");
  let whole = value;
  if (rest.length > 0) {
    const inner = isObject(object[key]) ? object[key] : {};
    writePath(inner, rest.join("."), value);
    whole = isZero(inner) ? undefined : inner;
  }
  if (whole === undefined) Reflect.deleteProperty(object, key);
  else object[key] = whole;
}

export function isZero(value: unknown, zero?: unknown): boolean {
  return !value || value === zero || (typeof value === "object" && Object.keys(value).length === 0);
}

/** Neither the order of keys counts, nor that of a list, unless it is one of numbers. */
function canonical(value: unknown, isNested = false): string {
  if (Array.isArray(value)) {
    const items = value.map((item) => canonical(item, true));
    return `[${(/^\d/.test(items[0] ?? "") ? items : items.sort()).join()}]`;
  }
  if (!isObject(value)) return stringifyJson(value);
  // In the metadata, which is flat text, an empty value counts.
  const isFlatText = !isNested && Object.values(value).every((field) => typeof field === "string");
  const entries = Object.entries(value).filter(([, field]) => isFlatText || !isZero(field));
  return `{${entries
    .map(([key, field]) => `${stringifyJson(key)}:${canonical(field, true)}`)
    .sort()
    .join()}}`;
}

export function isSame(a: unknown, b: unknown, zero?: unknown): boolean {
  return isZero(a, zero) || isZero(b, zero)
    ? isZero(a, zero) && isZero(b, zero)
    : canonical(a) === canonical(b);
}
