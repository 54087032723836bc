import { reasonOf, usageError } from "./errors.js";
import { toInt } from "./integer.js";
import { isObject, type JsonObject, MAX_JSON_DEPTH, parseJsonDocument } from "./json.js";
import { readTextFile } from "./text-file.js";

const MAX_YAML_LENGTH = 1024 * 1024;

/** Reads an object from JSON or YAML. An error names `source` and the place, and never quotes the text. */
export async function parseDocument(text: string, source: string): Promise<JsonObject> {
  let value: unknown;
  try {
    // YAML would let a slip in JSON pass as something else.
    value = /^\s*(\{\s*["}]|\[)/.test(text) ? parseJsonDocument(text) : await parseYaml(text);
  } catch (error) {
    throw usageError(`${source}: ${reasonOf(error)}`);
  }
  if (!isObject(value)) throw usageError(`${source}: it holds no object of keys and values`);
  return value;
}

async function parseYaml(text: string): Promise<unknown> {
  if (text.length > MAX_YAML_LENGTH) throw new Error("YAML is limited to 1 MiB");
  const yaml = await import("yaml");
  const document = yaml.parseDocument(text, { intAsBigInt: true, merge: true, uniqueKeys: false });
  const [fault] = document.errors;
  if (fault) {
    const { line = 1, col = 1 } = fault.linePos?.[0] ?? {};
    const what = fault.code === "MULTIPLE_DOCS" ? "a second YAML document" : "invalid YAML";
    throw new Error(`${what} at line ${line}, column ${col}`);
  }
  yaml.visit(document, {
    Collection(_key, _node, path) {
      if (path.length > 2 * MAX_JSON_DEPTH)
        throw new Error(`YAML nested deeper than ${MAX_JSON_DEPTH} levels`);
    },
    // The library's own check for this takes quadratic time.
    Map(_key, { items }) {
      const seen = new Set<string>();
      const twice = items.find(({ key }) => seen.size === seen.add(String(key)).size);
      if (twice) throw new Error(`the key "${String(twice.key)}" is there twice`);
    },
  });
  return document.toJS({ reviver: (_key, value) => (typeof value === "bigint" ? toInt(value) : value) });
}

export async function readDocument(path: string, what: string, maxBytes?: number): Promise<JsonObject> {
  return parseDocument(await readTextFile(path, what, { maxBytes }), path);
}
