import type { JsonObject } from "../../values/json.js";
import type { ValueType } from "../config/value-types.js";
import { CONSUMERS, type Kind, STREAM_KINDS } from "./kinds.js";
import { IGNORED_KEY } from "./reader.js";

const VARIABLE = String.raw`\$\{`;
const SPELLINGS = {
  count: String.raw`^[-+]?\d+$`,
  size: String.raw`^(-1|\d+(\.\d+)? ?([KMGTPkmgtp]([Ii]?[Bb])?|[Bb])?)$`,
  duration: String.raw`^(0|-1s?|([\d.]+([nuµμm]s|[smhdDwWMyY]))+)$`,
};

const reference = (name: string): JsonObject => ({ $ref: `#/definitions/${name}` });
const listOf = (items: JsonObject): JsonObject => ({ type: ["array", "null"], items });
const closedObject = (properties: JsonObject): JsonObject => ({
  type: "object",
  properties,
  additionalProperties: false,
});

/** The JSON Schema of a file, for editors. It knows each key's values, but not how keys depend on each other. */
export function jsonSchema(): JsonObject {
  const spellings = Object.entries(SPELLINGS).map(([name, pattern]) => [
    name,
    { type: "string", pattern: `${pattern}|${VARIABLE}` },
  ]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Streams, consumers and buckets, for nats plan and nats apply",
    ...closedObject(
      Object.fromEntries(STREAM_KINDS.map(({ listKey, id }) => [listKey, listOf(reference(id))])),
    ),
    patternProperties: { [IGNORED_KEY.source]: {} },
    definitions: {
      ...Object.fromEntries([...STREAM_KINDS, CONSUMERS].map((kind) => [kind.id, entrySchema(kind)])),
      ...(Object.fromEntries(spellings) as JsonObject),
      text: { type: ["string", "number", "boolean"] },
      variable: { type: "string", pattern: VARIABLE },
    },
  };
}

function entrySchema(kind: Kind): JsonObject {
  const nameKeys = Object.keys(kind.fields).filter((key) => (kind.otherKeys[key] ?? key) === "name");
  const consumers = kind === CONSUMERS ? {} : { [CONSUMERS.listKey]: listOf(reference(CONSUMERS.id)) };
  return {
    ...closedObject({ ...propertiesOf(kind, kind.fields, ""), ...consumers }),
    anyOf: nameKeys.map((key) => ({ required: [key] })),
  };
}

function propertiesOf(kind: Kind, types: Readonly<Record<string, ValueType>>, prefix: string): JsonObject {
  return Object.fromEntries(
    Object.entries(types).map(([key, type]) => [
      key,
      {
        description: descriptionOf(kind, prefix + key),
        anyOf: [...choicesOf(kind, type, prefix + key), { type: "null" }],
      },
    ]),
  );
}

function descriptionOf({ schema, otherKeys }: Kind, key: string): string | undefined {
  if (otherKeys[key]) return `Another name for ${otherKeys[key]}`;
  const { label, flags: [flag] = [], since } = schema.settings.find((setting) => setting.key === key) ?? {};
  // Help that speaks of other flags, or of how to type one, would mislead here.
  const help =
    flag && !flag.apply && !flag.help.includes("--") ? flag.help.replace(/; (?!-1|0).*/, "") : label;
  return help && typeof since === "string" ? `${help} (nats-server ${since})` : help;
}

function choicesOf(kind: Kind, { shape, choices }: ValueType, path: string): JsonObject[] {
  switch (shape.is) {
    case "text":
      return choices ? [{ enum: choices }, reference("variable")] : [reference("text")];
    case "switch":
      return [{ type: "boolean" }, reference("variable")];
    case "number": {
      const maximum = shape.max < Number.MAX_SAFE_INTEGER ? Number(shape.max) : undefined;
      const minimum = shape.unit === "duration" ? -1 : Number(shape.min);
      return [{ type: "integer", minimum, maximum }, reference(shape.unit ?? "count")];
    }
    case "list":
      return [{ type: "array", items: { anyOf: choicesOf(kind, shape.item, path) } }];
    case "notes":
      return [{ type: "object", additionalProperties: reference("text") }];
    case "object":
      return [{ ...closedObject(propertiesOf(kind, shape.fields, `${path}.`)), required: shape.required }];
  }
}
