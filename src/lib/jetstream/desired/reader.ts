import { isScalar, type Scalar } from "yaml";
import type { Environment } from "../../values/directories.js";
import { about, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { withoutServerMetadata } from "../config/json.js";
import { TEXT, unknownKey, type ValueType } from "../config/value-types.js";
import { knownPart } from "./compare.js";
import { CONSUMERS, type Identity, identifyStream, type Kind, STREAM_KINDS, titleOf } from "./kinds.js";
import { expandVariables } from "./variables.js";
import { type Field, isNull, type Node, textOf, YamlFile } from "./yaml-file.js";

/** Keys at the top of a file that are for editors, or hold anchors. */
export const IGNORED_KEY = /^(x-|\$schema$)/;
/** Under it, export lists what was offline. */
export const INCOMPLETE_KEY = "incomplete";
/** A bare number below this is more likely meant as seconds than as the nanoseconds that it is. */
const LEAST_NANOSECONDS = 1_000_000;

export interface Text {
  /** The name of the file, for errors. */
  source: string;
  text: string;
}

/** A stream, a bucket or a consumer as a file has it. */
export interface Entry extends Identity {
  /** The settings that are written, with the API's keys and values. */
  given: JsonObject;
  consumers: Entry[];
  /** The file, line and column of a key, or else of the entry. */
  placeOf: (key?: string) => string;
}

/** The streams and buckets of all files together. */
export function readEntries(texts: readonly Text[], env: Environment): Entry[] {
  const entries = texts.flatMap(({ source, text }) => {
    const file = new YamlFile(source, text);
    // With --prune, the output of a program that has failed would stand for an empty account.
    if (file.roots.length === 0)
      throw usageError(`${source} is empty`, 'To declare nothing, write "streams: []".');
    const reader = new Reader(file, env);
    return file.roots.flatMap((root) => reader.document(root));
  });
  assertDistinct(entries);
  return entries;
}

function assertDistinct(entries: readonly Entry[]): void {
  const seen = new Map<string, Entry>();
  for (const entry of entries) {
    const title = titleOf(entry);
    const first = seen.get(title);
    if (first)
      throw usageError(`${entry.placeOf()}: ${title} is declared twice, first at ${first.placeOf()}`);
    seen.set(title, entry);
    assertDistinct(entry.consumers);
  }
}

function assertInRightList(entry: Entry): void {
  const { kind, name } = identifyStream(entry.stream) ?? {};
  if (kind === entry.kind) return;
  const place = entry.placeOf("name");
  if (!kind) throw usageError(`${place}: ${entry.stream} belongs to the server's MQTT`);
  throw usageError(
    `${place}: ${entry.stream} is the stream of a bucket`,
    `Declare it under "${kind.listKey}", with the name ${String(name)}.`,
  );
}

/** Walks a file along the types of the settings, which say what each scalar is meant to be. */
class Reader {
  constructor(
    private readonly file: YamlFile,
    private readonly env: Environment,
  ) {}

  document(root: Node): Entry[] {
    const fields = this.fields(root, "the file");
    const { key: mark } = fields.get(INCOMPLETE_KEY) ?? {};
    if (mark)
      throw this.file.error(
        mark,
        "this export lacks what was offline",
        "Export again, or add what it lacks and remove the key.",
      );
    for (const key of fields.keys()) if (IGNORED_KEY.test(key)) fields.delete(key);
    this.assertKnown(
      fields,
      STREAM_KINDS.map(({ listKey }) => listKey),
    );
    const entries = STREAM_KINDS.flatMap((kind) => this.entries(fields, kind));
    entries.forEach(assertInRightList);
    return entries;
  }

  private entries(fields: Map<string, Field>, kind: Kind, stream?: string): Entry[] {
    const list = fields.get(kind.listKey)?.value;
    if (!list || isNull(list)) return [];
    return this.items(list, kind.listKey).map((item) => this.entry(item, kind, stream));
  }

  private entry(node: Node, kind: Kind, parent?: string): Entry {
    const fields = this.fields(node, `each ${kind.noun}`);
    this.assertKnown(fields, [
      ...Object.keys(kind.fields),
      ...(kind === CONSUMERS ? [] : [CONSUMERS.listKey]),
    ]);

    const values: JsonObject = {};
    const places = new Map<string | undefined, string>();
    for (const [typed, { key: keyNode, value: valueNode }] of fields) {
      const [key, type] = [kind.otherKeys[typed] ?? typed, kind.fields[typed]];
      if (!type || isNull(valueNode)) continue;
      const value = this.value(valueNode, type, typed);
      if (key in values && values[key] !== value)
        throw this.file.error(keyNode, `${typed}: ${key} is given twice, under two names`);
      values[key] = value;
      places.set(key, this.file.placeOf(keyNode));
    }

    const { name, ...given } = values;
    if (typeof name !== "string" || !name) throw this.file.error(node, `each ${kind.noun} needs a name`);
    const stream = parent ?? kind.prefix + name;
    const start = this.file.placeOf(node);
    const placeOf = (key?: string): string => places.get(key?.replace(/\..*/, "")) ?? start;
    return { kind, name, stream, given, consumers: this.entries(fields, CONSUMERS, stream), placeOf };
  }

  private value(node: Node, type: ValueType, path: string): unknown {
    const { shape } = type;
    const checked = (read: () => unknown): unknown =>
      about(`${this.file.placeOf(node)}: ${path}`, () => type.check(read()));
    switch (shape.is) {
      case "list":
        return this.items(node, path).map((item) => {
          const value = this.value(item, shape.item, path);
          if (value === "") throw this.file.error(item, `${path}: an item is empty`);
          return value;
        });
      case "notes":
        return withoutServerMetadata(this.object(this.fields(node, path), path, () => TEXT));
      case "object": {
        const fields = this.fields(node, path);
        this.assertKnown(fields, Object.keys(shape.fields));
        const object = this.object(fields, path, (key) => shape.fields[key] as ValueType);
        return knownPart(
          type,
          checked(() => object),
        );
      }
      default:
        if (isScalar(node)) return checked(() => this.scalar(node, type));
        throw this.file.error(node, `${path}: must be a single value`);
    }
  }

  private scalar(node: Scalar, { shape }: ValueType): unknown {
    const { value } = node;
    if (value === null) return null;
    if (shape.is === "text" || typeof value === "string") {
      const text = expandVariables(textOf(node), this.env);
      return shape.is === "switch" && /^(true|false)$/.test(text) ? text === "true" : text;
    }
    if (shape.is !== "number" || shape.unit !== "duration" || typeof value === "boolean") return value;
    if (Number(value) > 0 && Number(value) < LEAST_NANOSECONDS)
      throw usageError(`${textOf(node)} would be nanoseconds`, `Give it a unit, as in ${textOf(node)}s.`);
    // As in a flag, -1 is for ever.
    return value === -1n ? 0 : value;
  }

  private object(fields: Map<string, Field>, path: string, typeOf: (key: string) => ValueType): JsonObject {
    return Object.fromEntries(
      [...fields]
        .filter(([, { value }]) => !isNull(value))
        .map(([key, { value }]) => [key, this.value(value, typeOf(key), `${path}.${key}`)]),
    );
  }

  private items(node: Node, what: string): Node[] {
    const items = this.file.itemsOf(node);
    if (!items) throw this.file.error(node, `${what} must be a list`);
    return items;
  }

  private fields(node: Node, what: string): Map<string, Field> {
    const fields = this.file.fieldsOf(node);
    if (!fields) throw this.file.error(node, `${what} must be an object of keys and values`);
    return fields;
  }

  private assertKnown(fields: Map<string, Field>, known: readonly string[]): void {
    for (const [name, { key }] of fields) {
      if (known.includes(name)) continue;
      const { message, hint } = unknownKey(name, known);
      throw this.file.error(key, message, hint);
    }
  }
}
