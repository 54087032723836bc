// What servers refuse in a configuration. They have no dry run, so without these a bad file would be found out midway.
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { isWithin, subjectsOverlap } from "../../values/subjects.js";
import type { Release } from "../api.js";
import { isSame, readPath } from "../config/json.js";
import type { Source } from "../types.js";

const MILLISECOND = 1e6;
const MAX_DESCRIPTION_BYTES = 4096;

/** Each configuration is as a server would make it, and has no zeros. */
export interface Circumstances {
  /** What it is now, if it exists. */
  current: JsonObject | undefined;
  /** A consumer's stream. */
  parent: JsonObject;
  /** A stream's origins, or the other consumers of a consumer's stream. */
  related: readonly JsonObject[];
  has: (release: Release) => boolean;
}

type Rule = readonly [
  key: string,
  problem: string,
  isBroken: (config: JsonObject, around: Circumstances) => unknown,
];

const listAt = <T = string>(config: JsonObject, key: string): T[] => (config[key] ?? []) as T[];
const sourcesOf = ({ mirror, sources }: JsonObject): (Source & JsonObject)[] =>
  [mirror ?? [], sources ?? []].flat() as (Source & JsonObject)[];
const exceeds = (value: unknown, limit: unknown): boolean =>
  Number(limit) > 0 && (value as Int) > (limit as Int);
const anyPair = <T>(items: readonly T[], clash: (a: T, b: T) => boolean): boolean =>
  items.some((item, index) => items.some((other, at) => at !== index && clash(item, other)));
const captures = (stream: JsonObject, subject: unknown): boolean =>
  typeof subject === "string" && listAt(stream, "subjects").some((own) => subjectsOverlap(own, subject));

export function filtersOf(consumer: JsonObject): string[] {
  return (consumer.filter_subjects ?? [consumer.filter_subject ?? ">"]) as string[];
}

/** The keys in which a consumer goes beyond the `consumer_limits` of a stream. */
export function limitsExceeded(consumer: JsonObject, stream: JsonObject): string[] {
  return ["max_ack_pending", "inactive_threshold"].filter((key) =>
    exceeds(consumer[key], readPath(stream, `consumer_limits.${key}`)),
  );
}

function atLeast(key: string, milliseconds: number): Rule {
  return [
    key,
    `must be at least ${milliseconds}ms`,
    (config) => Number(config[key]) < milliseconds * MILLISECOND,
  ];
}

function needs(key: string, other: string, value?: string): Rule {
  const has = (config: JsonObject): unknown => (value ? config[other] === value : readPath(config, other));
  return [
    key,
    `needs ${other}${value ? `: ${value}` : ""}`,
    (config) => readPath(config, key) && !has(config),
  ];
}

function excludes(key: string, ...others: string[]): Rule[] {
  return others.map((other) => {
    const [otherKey = "", value] = other.split(": ");
    const has = (config: JsonObject): unknown => (value ? config[otherKey] === value : config[otherKey]);
    return [key, `cannot go with ${other}`, (config) => config[key] && has(config)];
  });
}

function fixedBefore(release: Release, key: string): Rule {
  return [
    key,
    `cannot change before nats-server ${release}`,
    (config, { current, has }) => current && !has(release) && !isSame(config[key], current[key]),
  ];
}

const DESCRIPTION: Rule = [
  "description",
  `is longer than ${MAX_DESCRIPTION_BYTES} bytes`,
  ({ description = "" }) => Buffer.byteLength(String(description)) > MAX_DESCRIPTION_BYTES,
];

const STREAM_RULES: Rule[] = [
  DESCRIPTION,
  atLeast("max_age", 100),
  atLeast("duplicate_window", 100),
  atLeast("subject_delete_marker_ttl", 1000),
  [
    "duplicate_window",
    "cannot be longer than max_age",
    (config) => exceeds(config.duplicate_window, config.max_age),
  ],
  [
    "subjects",
    "overlap each other",
    (config, { has }) => anyPair(listAt(config, "subjects"), has("2.10") ? subjectsOverlap : Object.is),
  ],
  [
    "subjects",
    "overlap JetStream's API, which needs no_ack",
    (config) => !config.no_ack && captures(config, "$JS.API.>"),
  ],
  needs("discard_new_per_subject", "discard", "new"),
  needs("discard_new_per_subject", "max_msgs_per_subject"),
  needs("republish", "republish.dest"),
  needs("subject_transform", "subject_transform.dest"),
  [
    "republish",
    "leads back into the stream's own subjects",
    (config) => !config.subject_transform && captures(config, readPath(config, "republish.dest")),
  ],
  ...excludes("deny_purge", "allow_rollup_hdrs"),
  ...excludes(
    "allow_msg_counter",
    "discard: new",
    "allow_msg_ttl",
    "allow_msg_schedules",
    "retention: interest",
    "retention: workqueue",
  ),
  ...excludes("allow_msg_schedules", "discard: new", "sources"),
  ...excludes("sealed", "subject_delete_marker_ttl"),
  ...excludes("persist_mode", "storage: memory", "allow_atomic"),
  [
    "persist_mode",
    "cannot go with more than one replica",
    (config) => config.persist_mode && exceeds(config.num_replicas, 1),
  ],
  ...excludes("mirror", "subjects", "sources", "first_seq", "subject_delete_marker_ttl"),
  ...excludes("mirror", "allow_msg_counter", "allow_atomic", "allow_batched", "allow_msg_schedules"),
  ["mirror", "is the stream itself", (config) => isSame(config.mirror, { name: config.name })],
  ["sources", "has the same source twice", (config) => anyPair(listAt(config, "sources"), isSame)],
  ...(["mirror", "sources"] as const).flatMap((key): Rule[] => {
    const any = (config: JsonObject, test: (source: Source) => unknown): boolean =>
      sourcesOf({ [key]: config[key] }).some(test);
    return [
      [
        key,
        "cannot have both filter_subject and subject_transforms",
        (config) => any(config, (source) => source.filter_subject && source.subject_transforms),
      ],
      [
        key,
        "has subject_transforms, which need nats-server 2.10",
        (config, { has }) => !has("2.10") && any(config, (source) => source.subject_transforms),
      ],
    ];
  }),
  [
    "max_msg_size",
    "cannot be less than that of its origin",
    (config, { related }) => related.some((origin) => exceeds(origin.max_msg_size, config.max_msg_size)),
  ],
  fixedBefore("2.10", "retention"),
  fixedBefore("2.10", "republish"),
  fixedBefore("2.12", "mirror"),
  fixedBefore("2.12", "max_consumers"),
];

const CONSUMER_RULES: Rule[] = [
  DESCRIPTION,
  atLeast("idle_heartbeat", 100),
  atLeast("max_expires", 1),
  ...excludes("filter_subject", "filter_subjects"),
  ["filter_subjects", "overlap each other", (config) => anyPair(filtersOf(config), isWithin)],
  needs("opt_start_seq", "deliver_policy", "by_start_sequence"),
  needs("opt_start_time", "deliver_policy", "by_start_time"),
  [
    "deliver_policy",
    "needs opt_start_seq",
    (config) => config.deliver_policy === "by_start_sequence" && !config.opt_start_seq,
  ],
  [
    "deliver_policy",
    "needs opt_start_time",
    (config) => config.deliver_policy === "by_start_time" && !config.opt_start_time,
  ],
  [
    "deliver_policy",
    "needs a filter",
    (config) =>
      config.deliver_policy === "last_per_subject" && !config.filter_subject && !config.filter_subjects,
  ],
  [
    "deliver_subject",
    "cannot have a wildcard",
    ({ deliver_subject: subject = "" }) => /(^|\.)[*>](\.|$)/.test(String(subject)),
  ],
  [
    "deliver_subject",
    "leads back into the stream",
    (config, { parent }) => captures(parent, config.deliver_subject),
  ],
  needs("flow_control", "idle_heartbeat"),
  needs("priority_policy", "priority_groups"),
  needs("priority_groups", "priority_policy"),
  needs("priority_timeout", "priority_policy"),
  [
    "max_ack_pending",
    "needs an ack_policy, if messages are pushed",
    (config) => config.deliver_subject && !config.ack_policy && Number(config.max_ack_pending) > 0,
  ],
  [
    "ack_policy",
    "flow_control needs deliver_subject and max_ack_pending, and no ack_wait, backoff or max_deliver",
    (config) =>
      config.ack_policy === "flow_control" &&
      (!config.deliver_subject || config.max_ack_pending === -1 || (config.ack_wait ?? config.max_deliver)),
  ],
  [
    "backoff",
    "has more steps than max_deliver",
    (config) => exceeds(listAt(config, "backoff").length, config.max_deliver),
  ],
  [
    "backoff",
    "needs a max_deliver above its number of steps, before nats-server 2.10",
    (config, { has }) =>
      !has("2.10") && config.backoff && !exceeds(config.max_deliver, listAt(config, "backoff").length),
  ],
  [
    "sample_freq",
    "must be a whole percentage",
    ({ sample_freq: share = "0" }) => !/^\+?\d+%?$/.test(String(share)),
  ],
  [
    "num_replicas",
    "cannot be more than the stream's",
    (config, { parent }) => exceeds(config.num_replicas, parent.num_replicas),
  ],
  [
    "num_replicas",
    "must be the stream's, unless its retention is limits",
    (config, { parent }) => parent.retention && exceeds(parent.num_replicas, config.num_replicas),
  ],
  [
    "ack_policy",
    "must be explicit on a work queue",
    (config, { parent }) =>
      parent.retention === "workqueue" &&
      config.ack_policy !== "explicit" &&
      config.ack_policy !== "flow_control",
  ],
  [
    "deliver_policy",
    "must be all on a work queue",
    (config, { parent }) => parent.retention === "workqueue" && config.deliver_policy,
  ],
  [
    "filter_subject",
    "must keep it apart from the other consumers of a work queue",
    (config, { parent, related }) =>
      parent.retention === "workqueue" &&
      related.some((other) =>
        filtersOf(config).some((filter) => captures({ subjects: filtersOf(other) }, filter)),
      ),
  ],
];

/** The first rule that a configuration breaks. */
export function brokenRule(
  noun: "stream" | "consumer",
  config: JsonObject,
  around: Circumstances,
): { key: string; problem: string } | undefined {
  const [key, problem] =
    (noun === "stream" ? STREAM_RULES : CONSUMER_RULES).find(([, , isBroken]) => isBroken(config, around)) ??
    [];
  return key && problem ? { key, problem } : undefined;
}
