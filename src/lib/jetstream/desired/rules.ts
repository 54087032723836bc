// What servers refuse in a configuration. They have no dry run, so without these a bad file would fail midway.
import type { JsonObject } from "../../values/json.js";
import { isWithin, subjectsOverlap } from "../../values/subjects.js";
import type { Release } from "../api.js";
import { isSame, readPath } from "../config/json.js";
import type { Source } from "../types.js";
import { captures, exceeds, filtersOf, originsOf, sourcesOf, subjectsOf } from "./config.js";

const MILLISECOND = 1e6;
const MAX_DESCRIPTION_BYTES = 4096;

/** Each configuration is as a server would make it, and has no zeros. */
export interface Candidate {
  config: JsonObject;
  /** What it is now, if it exists. */
  current: JsonObject | undefined;
  /** A consumer's stream. */
  parent: JsonObject;
  /** A stream's origins, or the other consumers of a work queue. */
  related: readonly JsonObject[];
  has: (release: Release) => boolean;
}

interface Rule {
  key: string;
  /** Follows the key in a sentence. */
  problem: string;
  isBroken: (candidate: Candidate) => unknown;
}

/** A rule about the value at `key`, which holds wherever that is not set. */
function rule(key: string, problem: string, isBroken: Rule["isBroken"]): Rule {
  return { key, problem, isBroken: (candidate) => readPath(candidate.config, key) && isBroken(candidate) };
}

/** A condition is `key`, which is to be set, or `key: value`. */
function holds(condition: string, config: JsonObject): unknown {
  const [key = "", value] = condition.split(": ");
  return value ? config[key] === value : readPath(config, key);
}

function ifThen(condition: string, problem: string, isBroken: (config: JsonObject) => unknown): Rule {
  const [key = "", value] = condition.split(": ");
  return rule(
    key,
    value ? `${value} ${problem}` : problem,
    ({ config }) => holds(condition, config) && isBroken(config),
  );
}

function needs(condition: string, ...anyOf: string[]): Rule {
  return ifThen(
    condition,
    `needs ${anyOf.join(" or ")}`,
    (config) => !anyOf.some((other) => holds(other, config)),
  );
}

function excludes(condition: string, ...others: string[]): Rule[] {
  return others.map((other) =>
    ifThen(condition, `cannot go with ${other}`, (config) => holds(other, config)),
  );
}

function atLeast(key: string, milliseconds: number): Rule {
  return rule(
    key,
    `must be at least ${milliseconds}ms`,
    ({ config }) => Number(config[key]) < milliseconds * MILLISECOND,
  );
}

function before(release: Release, { key, problem, isBroken }: Rule): Rule {
  return {
    key,
    problem: `${problem} before nats-server ${release}`,
    isBroken: (candidate) => !candidate.has(release) && isBroken(candidate),
  };
}

function fixed(key: string): Rule {
  return {
    key,
    problem: "cannot change",
    isBroken: ({ config, current }) => current && !isSame(config[key], current[key]),
  };
}

function anyPair<T>(items: readonly T[], clash: (a: T, b: T) => boolean): boolean {
  return items.some((item, index) => items.some((other, at) => at !== index && clash(item, other)));
}

/** Only such a stream is known to hold no other subjects than its own. */
function lacks(stream: JsonObject, subject: unknown): boolean {
  return (
    Boolean(subject) &&
    subjectsOf(stream).length > 0 &&
    sourcesOf(stream).length === 0 &&
    !captures(stream, subject)
  );
}

/** What a server tells sources apart by, which is not where they start. */
function identityOf({ name, external, filter_subject, subject_transforms }: Source): unknown {
  return [{ name, api: external?.api, filter_subject, subject_transforms }];
}

function sourceRules(key: "mirror" | "sources"): Rule[] {
  const each = (problem: string, isBroken: (source: Source, candidate: Candidate) => unknown): Rule =>
    rule(key, problem, (candidate) =>
      sourcesOf(candidate.config).some((source) => isBroken(source, candidate)),
    );
  return [
    each(
      "cannot have both filter_subject and subject_transforms",
      (source) => source.filter_subject && source.subject_transforms,
    ),
    each("has subject_transforms that overlap", ({ subject_transforms: transforms = [] }) =>
      anyPair(
        transforms.map(({ src }) => src || ">"),
        key === "mirror" ? subjectsOverlap : isWithin,
      ),
    ),
    before(
      "2.10",
      each("cannot have subject_transforms", (source) => source.subject_transforms),
    ),
    before(
      "2.10",
      each("cannot filter for what its origin lacks", (source, { related }) =>
        related.some((origin) => origin.name === source.name && lacks(origin, source.filter_subject)),
      ),
    ),
  ];
}

const DESCRIPTION = rule(
  "description",
  `is longer than ${MAX_DESCRIPTION_BYTES} bytes`,
  ({ config }) => Buffer.byteLength(config.description as string) > MAX_DESCRIPTION_BYTES,
);

const STREAM_RULES: Rule[] = [
  DESCRIPTION,
  atLeast("max_age", 100),
  atLeast("duplicate_window", 100),
  atLeast("subject_delete_marker_ttl", 1000),
  rule("duplicate_window", "cannot be longer than max_age", ({ config }) =>
    exceeds(config.duplicate_window, config.max_age),
  ),
  rule("subjects", "overlap each other", ({ config }) => anyPair(subjectsOf(config), subjectsOverlap)),
  rule(
    "subjects",
    "overlap JetStream's API, which needs no_ack",
    ({ config }) => !config.no_ack && captures(config, "$JS.API.>"),
  ),
  needs("discard_new_per_subject", "discard: new"),
  needs("discard_new_per_subject", "max_msgs_per_subject"),
  needs("republish", "republish.dest"),
  needs("subject_transform", "subject_transform.dest"),
  rule("republish.dest", "leads back into the stream", ({ config }) => {
    const destination = readPath(config, "republish.dest");
    // A server reads a lone > as the destination of the stream's transform.
    return !(destination === ">" && config.subject_transform) && captures(config, destination);
  }),
  ...excludes("deny_purge", "allow_rollup_hdrs"),
  ...excludes("allow_msg_counter", "discard: new", "allow_msg_ttl", "allow_msg_schedules"),
  ...excludes("allow_msg_counter", "retention: interest", "retention: workqueue"),
  ...excludes("allow_msg_schedules", "sources"),
  rule(
    "allow_msg_schedules",
    "cannot go with discard: new",
    ({ config, has }) => has("2.15") && config.discard,
  ),
  ...excludes("sealed", "subject_delete_marker_ttl"),
  ...excludes("persist_mode: async", "storage: memory", "allow_atomic"),
  rule("persist_mode", "async cannot go with more than one replica", ({ config }) =>
    exceeds(config.num_replicas, 1),
  ),
  ...excludes("mirror", "subjects", "sources", "first_seq", "subject_delete_marker_ttl"),
  ...excludes("mirror", "allow_msg_counter", "allow_atomic", "allow_batched", "allow_msg_schedules"),
  rule(
    "placement",
    "cannot change together with num_replicas or retention; apply one first",
    ({ config, current, has }) => {
      const changes = (key: string): boolean => current !== undefined && !isSame(config[key], current[key]);
      return changes("placement") && (changes("num_replicas") || (has("2.15") && changes("retention")));
    },
  ),
  ...sourceRules("mirror"),
  ...sourceRules("sources"),
  rule("sources", "has the same source twice", ({ config }) =>
    anyPair(sourcesOf(config).map(identityOf), isSame),
  ),
  rule("max_msg_size", "cannot be less than that of its origin", ({ config, related }) =>
    related.some((origin) => exceeds(origin.max_msg_size, config.max_msg_size)),
  ),
  before(
    "2.10",
    rule(
      "republish.src",
      "must be among the stream's subjects",
      ({ config }) => !captures(config, readPath(config, "republish.src")),
    ),
  ),
  before(
    "2.10",
    rule("sources", "cannot name the stream itself", ({ config }) =>
      originsOf(config).includes(config.name as string),
    ),
  ),
  before("2.10", fixed("retention")),
  before("2.10", fixed("republish")),
  before("2.12", fixed("mirror")),
  before("2.12", fixed("max_consumers")),
];

const stepsOf = ({ backoff }: JsonObject): unknown[] => backoff as unknown[];

function onWorkQueue(key: string, problem: string, isBroken: Rule["isBroken"]): Rule {
  return {
    key,
    problem: `${problem} on a work queue`,
    isBroken: (candidate) => candidate.parent.retention === "workqueue" && isBroken(candidate),
  };
}

const CONSUMER_RULES: Rule[] = [
  DESCRIPTION,
  atLeast("idle_heartbeat", 100),
  atLeast("max_expires", 1),
  ...excludes("filter_subject", "filter_subjects"),
  rule("filter_subjects", "overlap each other", ({ config }) => anyPair(filtersOf(config), isWithin)),
  needs("opt_start_seq", "deliver_policy: by_start_sequence"),
  needs("opt_start_time", "deliver_policy: by_start_time"),
  needs("deliver_policy: by_start_sequence", "opt_start_seq"),
  needs("deliver_policy: by_start_time", "opt_start_time"),
  needs("deliver_policy: last_per_subject", "filter_subject", "filter_subjects"),
  rule("deliver_subject", "cannot have a wildcard", ({ config }) =>
    /(^|\.)[*>](\.|$)/.test(config.deliver_subject as string),
  ),
  rule("deliver_subject", "leads back into the stream", ({ config, parent }) =>
    captures(parent, config.deliver_subject),
  ),
  needs("ack_policy: flow_control", "deliver_subject"),
  ...excludes("ack_policy: flow_control", "backoff", "ack_wait", "max_deliver"),
  ifThen(
    "ack_policy: flow_control",
    "needs a limit in max_ack_pending",
    (config) => config.max_ack_pending === -1,
  ),
  needs("flow_control", "idle_heartbeat"),
  needs("priority_policy", "priority_groups"),
  needs("priority_groups", "priority_policy"),
  needs("priority_timeout", "priority_policy"),
  rule(
    "max_ack_pending",
    "needs an ack_policy where messages are pushed",
    ({ config }) => config.deliver_subject && !config.ack_policy && config.max_ack_pending !== -1,
  ),
  rule("backoff", "cannot start with 0", ({ config }) => stepsOf(config)[0] === 0),
  rule("backoff", "has more steps than max_deliver", ({ config }) =>
    exceeds(stepsOf(config).length, config.max_deliver),
  ),
  rule(
    "sample_freq",
    "must be a whole percentage",
    ({ config }) => !/^\+?\d+%?$/.test(config.sample_freq as string),
  ),
  rule("num_replicas", "cannot be more than the stream's", ({ config, parent }) =>
    exceeds(config.num_replicas, parent.num_replicas),
  ),
  rule(
    "num_replicas",
    "must be the stream's, unless its retention is limits",
    ({ config, parent }) => parent.retention && config.num_replicas !== parent.num_replicas,
  ),
  onWorkQueue(
    "ack_policy",
    "must be explicit",
    ({ config }) => config.ack_policy !== "explicit" && config.ack_policy !== "flow_control",
  ),
  onWorkQueue("deliver_policy", "must be all", ({ config }) => config.deliver_policy),
  onWorkQueue("filter_subject", "must keep it apart from the other consumers", ({ config, related }) =>
    related
      .flatMap(filtersOf)
      .some((other) => filtersOf(config).some((filter) => subjectsOverlap(filter, other))),
  ),
  before(
    "2.10",
    rule("opt_start_time", "rules out any update", ({ current }) => current),
  ),
  before(
    "2.10",
    rule(
      "backoff",
      "needs a max_deliver above its number of steps",
      ({ config }) => !exceeds(config.max_deliver, stepsOf(config).length),
    ),
  ),
  before(
    "2.10",
    rule("filter_subject", "must be among the stream's subjects", ({ config, parent }) =>
      lacks(parent, config.filter_subject),
    ),
  ),
];

export function brokenRule(noun: "stream" | "consumer", candidate: Candidate): Rule | undefined {
  return (noun === "stream" ? STREAM_RULES : CONSUMER_RULES).find(({ isBroken }) => isBroken(candidate));
}
