import { formatExactDuration } from "../../values/duration.js";
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { formatExactSize } from "../../values/size.js";
import type { JetStream } from "../api.js";
import { Draft } from "../config/draft.js";
import { isSame, isZero, readPath, writePath } from "../config/json.js";
import { outcomeOf, unknownKeys } from "../config/plan.js";
import type { Surroundings } from "../config/setting.js";
import { TEXT, type ValueType } from "../config/value-types.js";
import { consumerSurroundings, gapsIn, surveyAccount } from "./account.js";
import { draftOf, knownPart } from "./compare.js";
import { mirroredBy } from "./config.js";
import { type Identity, identifyConsumer, identifyStream, titleOf } from "./kinds.js";
import { escapeVariables } from "./variables.js";

export interface Export {
  document: Record<string, JsonObject[]>;
  /** What is offline, and so lacking. */
  gaps: string[];
  warnings: string[];
}

export async function exportAccount(api: JetStream): Promise<Export> {
  const account = await surveyAccount(api, () => true);
  const document: Export["document"] = { streams: [], kv: [], objects: [] };
  const warnings: string[] = [];

  function entryOf(identity: Identity, config: JsonObject, surroundings: Surroundings): JsonObject {
    const { schema, settings } = identity.kind;
    for (const key of unknownKeys(schema.settings, config))
      if (!isZero(readPath(config, key)))
        warnings.push(`${titleOf(identity)}: ${key} is left out, as only a newer release knows it`);

    const given = leastToSay(identity, config, surroundings);
    const entry: JsonObject = { name: escapeVariables(identity.name) };
    for (const { key, type } of settings) {
      const value = readPath(given, key);
      if (value !== undefined) writePath(entry, key, forPeople(type, value));
    }
    return entry;
  }

  for (const [name, { config, consumers }] of account.streams) {
    const identity = identifyStream(name);
    if (!identity) continue;
    const entry = entryOf(identity, config, {
      parent: account.streams.get(mirroredBy(config) ?? "")?.config,
    });
    const durables = consumers.items.flatMap((consumer) => {
      const durable = identifyConsumer(name, consumer.config);
      return durable ? [entryOf(durable, consumer.config, consumerSurroundings(account, config))] : [];
    });
    document[identity.kind.listKey]?.push(durables.length > 0 ? { ...entry, consumers: durables } : entry);
  }
  return { document, gaps: gapsIn(account, () => true), warnings };
}

/** The settings of `config`, without each that would have the same value if it were left out. */
function leastToSay(identity: Identity, config: JsonObject, surroundings: Surroundings): JsonObject {
  const { schema, settings, defaults } = identity.kind;
  const [present, usual] = [new Draft(schema, config), defaults(identity.name, config)];
  const isOrigins = (key: string): boolean => key === "mirror_direct" && surroundings.parent !== undefined;
  const candidates = settings.filter(
    ({ key }) => (present.get(key) ?? usual[key]) !== undefined && !isOrigins(key),
  );

  const given: JsonObject = {};
  for (const { key, type } of candidates)
    writePath(given, key, knownPart(type, present.get(key)) ?? type.zero);
  for (const { key } of candidates) {
    const value = readPath(given, key);
    writePath(given, key, undefined);
    const otherwise = outcomeOf(draftOf({ ...identity, given }, surroundings), surroundings);
    if (!isSame(otherwise.get(key), present.get(key))) writePath(given, key, value);
  }
  return given;
}

function forPeople({ shape }: ValueType, value: unknown): unknown {
  const eachField = (typeOf: (key: string) => ValueType): JsonObject =>
    Object.fromEntries(
      Object.entries(value as JsonObject).map(([key, field]) => [key, forPeople(typeOf(key), field)]),
    );
  switch (shape.is) {
    case "text":
      return escapeVariables(String(value));
    case "switch":
      return value;
    case "number":
      if (!shape.unit || Number(value) < 0) return value;
      return (shape.unit === "size" ? formatExactSize : formatExactDuration)(BigInt(value as Int));
    case "list":
      return (value as unknown[]).map((item) => forPeople(shape.item, item));
    case "notes":
      return eachField(() => TEXT);
    case "object":
      return eachField((key) => shape.fields[key] as ValueType);
  }
}
