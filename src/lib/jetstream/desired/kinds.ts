// What a file can declare, and under which keys. Users store these files, so a key is for good.
import type { JsonObject } from "../../values/json.js";
import { type BucketKind, checkBucket, isBucketName } from "../buckets/bucket.js";
import { HISTORY, KV_BUCKETS, OBJECT_BUCKETS } from "../buckets/kinds.js";
import { CONSUMER } from "../config/consumer.js";
import { Draft } from "../config/draft.js";
import type { Schema, Setting } from "../config/setting.js";
import { defaultWindow, STREAM } from "../config/stream.js";
import { objectOf, textType, type ValueType } from "../config/value-types.js";
import { checkName } from "../names.js";

export interface Kind {
  id: "stream" | "kv" | "object" | "consumer";
  noun: string;
  /** The key of the list that they stand in. */
  listKey: "streams" | "kv" | "objects" | "consumers";
  schema: Schema;
  /** What the name of its stream starts with. */
  prefix: string;
  /** The settings that a file decides, which its name is not among. */
  settings: readonly Setting[];
  /** The keys that an entry may have, but for its consumers. */
  fields: Readonly<Record<string, ValueType>>;
  /** Those of them that are the client libraries' names for others. */
  otherKeys: Readonly<Record<string, string>>;
  /** What an entry with the settings `given` has unless it says otherwise, on top of the server's defaults. */
  defaults: (name: string, given: JsonObject) => JsonObject;
}

export interface Identity {
  kind: Kind;
  name: string;
  /** The stream that it is, or is on. */
  stream: string;
}

/** A pause is a state rather than a setting, and servers refuse to store a preferred leader. */
const NOT_SETTINGS = ["name", "durable_name", "pause_until", "placement.preferred"];

function describedBy(
  schema: Schema,
  name: ValueType,
  otherKeys: Kind["otherKeys"] = {},
): Pick<Kind, "schema" | "settings" | "fields" | "otherKeys"> {
  const settings = schema.settings.filter(({ key }) => !NOT_SETTINGS.includes(key));
  const fields: Record<string, ValueType> = { name };
  const groups: Record<string, Record<string, ValueType>> = {};
  for (const { key, type } of settings) {
    const [outer = "", inner] = key.split(".");
    fields[outer] = inner ? objectOf(Object.assign((groups[outer] ??= {}), { [inner]: type })) : type;
  }
  // A stream may keep more of a subject than the client libraries let a bucket keep of a key.
  for (const [other, key] of Object.entries(otherKeys))
    fields[other] = other === "history" ? HISTORY : (fields[key] as ValueType);
  return { schema, settings, fields, otherKeys };
}

function bucketDefaults({ baseOf }: BucketKind): Kind["defaults"] {
  return (name, given) => {
    const base = baseOf(name);
    if (base.duplicate_window) base.duplicate_window = defaultWindow(new Draft(STREAM, given));
    return given.mirror ? { ...base, subjects: undefined, mirror_direct: true } : base;
  };
}

const NAME = textType("NAME", checkName);
const BUCKET = textType("BUCKET", checkBucket);
const BUCKET_KEYS = { bucket: "name", ttl: "max_age" };

const STREAMS: Kind = {
  id: "stream",
  noun: "stream",
  listKey: "streams",
  prefix: "",
  defaults: () => ({}),
  ...describedBy(STREAM, NAME),
};

const KV: Kind = {
  id: "kv",
  noun: "KV bucket",
  listKey: "kv",
  prefix: KV_BUCKETS.prefix,
  defaults: bucketDefaults(KV_BUCKETS),
  ...describedBy(STREAM, BUCKET, {
    ...BUCKET_KEYS,
    history: "max_msgs_per_subject",
    max_value_size: "max_msg_size",
    limit_marker_ttl: "subject_delete_marker_ttl",
  }),
};

const OBJECTS: Kind = {
  id: "object",
  noun: "object store",
  listKey: "objects",
  prefix: OBJECT_BUCKETS.prefix,
  defaults: bucketDefaults(OBJECT_BUCKETS),
  ...describedBy(STREAM, BUCKET, BUCKET_KEYS),
};

export const CONSUMERS: Kind = {
  id: "consumer",
  noun: "consumer",
  listKey: "consumers",
  prefix: "",
  defaults: () => ({}),
  ...describedBy(CONSUMER, NAME, { durable_name: "name" }),
};

/** The lists at the top of a file. Each of their entries is a stream to the server. */
export const STREAM_KINDS = [STREAMS, KV, OBJECTS];

/** Undefined for a stream that belongs to the server. */
export function identifyStream(stream: string): Identity | undefined {
  if (stream.startsWith("$MQTT_")) return undefined;
  const isOfKind = ({ prefix }: Kind): boolean =>
    stream.startsWith(prefix) && isBucketName(stream.slice(prefix.length));
  const kind = [KV, OBJECTS].find(isOfKind) ?? STREAMS;
  return { kind, name: stream.slice(kind.prefix.length), stream };
}

/** Undefined for a consumer that is ephemeral, or that a server keeps for a mirror or a source. */
export function identifyConsumer(stream: string, config: JsonObject): Identity | undefined {
  const { durable_name: name, sourcing } = config;
  return typeof name === "string" && name && !sourcing ? { kind: CONSUMERS, name, stream } : undefined;
}

/** `KV bucket CONFIG`, or `consumer ORDERS > SHIP`. */
export function titleOf({ kind, name, stream }: Identity): string {
  return `${kind.noun} ${kind === CONSUMERS ? `${stream} > ` : ""}${name}`;
}
