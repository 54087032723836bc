// The settings of buckets, as flags on the settings of their streams.
import { usageError } from "../../values/errors.js";
import type { Draft } from "../config/draft.js";
import type { Schema, SettingFlag } from "../config/setting.js";
import { STREAM } from "../config/stream.js";
import { integer, listOf, SWITCH, textType } from "../config/value-types.js";
import type { Source } from "../types.js";
import { type BucketKind, checkBucket } from "./bucket.js";

type FlagsByKey = Record<string, SettingFlag[]>;

export const HISTORY = integer(1, 64);
const BUCKET = textType("BUCKET", (text) => text && checkBucket(text.replace(/^KV_/, "")));

function schemaWith(flags: FlagsByKey): Schema {
  return {
    ...STREAM,
    settings: STREAM.settings.map((setting) => ({ ...setting, flags: flags[setting.key] })),
  };
}

function setTtl(draft: Draft, ttl: unknown): void {
  draft.set("max_age", ttl);
  // The server refuses a duplicate window that is longer than the messages live.
  if (ttl && Number(draft.get("duplicate_window")) > Number(ttl)) draft.fill("duplicate_window", ttl);
}

function keysOf(bucket: unknown): string {
  return `$KV.${String(bucket)}.>`;
}

function mirror(
  draft: Draft,
  bucket: unknown,
  { "mirror-domain": domain }: { "mirror-domain"?: string },
): void {
  draft.set("mirror", {
    name: `KV_${String(bucket)}`,
    external: domain ? { api: `$JS.${domain}.API` } : undefined,
  });
  draft.fill("mirror_direct", true);
  draft.fill("subjects", undefined);
}

function ownKeys(draft: Draft): string {
  return keysOf(String(draft.get("name")).slice("KV_".length));
}

function addSources(draft: Draft, buckets: unknown): void {
  const known = (draft.get("sources") ?? []) as Source[];
  const added = (buckets as string[])
    .map((bucket) => ({
      name: `KV_${bucket}`,
      subject_transforms: [{ src: keysOf(bucket), dest: ownKeys(draft) }],
    }))
    .filter(({ name }) => !known.some((source) => source.name === name));
  draft.set("sources", [...known, ...added]);
}

const SHARED: FlagsByKey = {
  description: [{ name: "description", help: "What the bucket is for" }],
  storage: [{ name: "storage", help: "Where it is kept; in files unless given" }],
  num_replicas: [{ name: "replicas", help: "Copies to keep in a cluster, 1 to 5" }],
  max_age: [{ name: "ttl", help: "How long what is put stays; 0 for ever", apply: setTtl }],
  max_bytes: [{ name: "max-bucket-size", help: "Most that it may hold; -1 for no limit" }],
  "placement.cluster": [{ name: "cluster", help: "Cluster to place it in" }],
  "placement.tags": [{ name: "tags", otherName: "tag", help: "Place it on servers with this tag" }],
  compression: [
    {
      name: "compress",
      help: "Compress its files",
      type: SWITCH,
      apply: (draft, isOn) => draft.set("compression", isOn ? "s2" : "none"),
    },
  ],
  metadata: [{ name: "metadata", help: "A note to keep with it; together they replace all others" }],
};

const BASE = { discard: "new", allow_rollup_hdrs: true, allow_direct: true };

export const KV_BUCKETS: BucketKind = {
  prefix: "KV_",
  baseOf: (bucket) => ({
    ...BASE,
    subjects: [keysOf(bucket)],
    max_msgs_per_subject: 1,
    deny_delete: true,
    duplicate_window: 120e9,
  }),
  schema: schemaWith({
    ...SHARED,
    max_msgs_per_subject: [{ name: "history", help: "Values to keep of each key, 1 to 64", type: HISTORY }],
    max_msg_size: [{ name: "max-value-size", help: "Largest value; -1 for no limit" }],
    subject_delete_marker_ttl: [
      {
        name: "marker-ttl",
        help: "Allow a TTL for each key, and mark an expired key for this long",
        apply(draft, ttl) {
          draft.set("subject_delete_marker_ttl", ttl);
          if (ttl) draft.fill("allow_msg_ttl", true);
        },
      },
    ],
    "republish.src": [{ name: "republish-source", help: "Subjects to publish again once stored" }],
    "republish.dest": [{ name: "republish-destination", help: "Where to publish them" }],
    "republish.headers_only": [{ name: "republish-headers", help: "Republish without the values" }],
    mirror: [
      { name: "mirror", help: "Be a copy of this bucket", type: BUCKET, excludes: ["source"], apply: mirror },
      {
        name: "mirror-domain",
        help: "The JetStream domain of that bucket",
        type: textType("DOMAIN"),
        apply(_draft, _domain, given) {
          if (!given.mirror) throw usageError("--mirror-domain needs --mirror");
        },
      },
      {
        name: "no-mirror",
        help: "Stop being a copy",
        type: SWITCH,
        removes: true,
        apply(draft) {
          draft.set("mirror", undefined);
          draft.fill("mirror_direct", false);
          draft.fill("subjects", draft.get("subjects") ?? [ownKeys(draft)]);
        },
      },
    ],
    sources: [
      {
        name: "source",
        help: "Also take in the keys of this bucket",
        type: listOf(BUCKET),
        apply: addSources,
      },
    ],
  }),
};

export const OBJECT_BUCKETS: BucketKind = {
  prefix: "OBJ_",
  baseOf: (bucket) => ({ ...BASE, subjects: [`$O.${bucket}.C.>`, `$O.${bucket}.M.>`] }),
  schema: schemaWith(SHARED),
};
