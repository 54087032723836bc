import { isLosslessNumber, parse, stringify } from "lossless-json";
import { isObject } from "../values/json.js";

/** `path` holds the keys that lead to the string; arrays add none. */
export type Rewrite = (text: string, path: readonly string[]) => string;

/** Stands at the end of the path of a string that is itself a key. */
export const KEY = "";

/** Rewrites the strings of a JSON text, keys too. Numbers keep their very digits. */
export function rewriteJson(bytes: Buffer, rewrite: Rewrite): Buffer {
  const path: string[] = [];
  const within = <T>(key: string, work: () => T): T => {
    path.push(key);
    const result = work();
    path.pop();
    return result;
  };
  const walk = (value: unknown): unknown => {
    if (typeof value === "string") return rewrite(value, path);
    if (Array.isArray(value)) return value.map(walk);
    if (!isObject(value) || isLosslessNumber(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, member]) => [
        within(KEY, () => rewrite(key, path)),
        within(key, () => walk(member)),
      ]),
    );
  };
  return Buffer.from(
    stringify(walk(parse(bytes.toString(), undefined, { onDuplicateKey: ({ newValue }) => newValue }))) ?? "",
  );
}
