import { usageError } from "../../values/errors.js";
import { type Int, MAX_INT32, MAX_INT64, MAX_UINT64 } from "../../values/integer.js";
import { type JsonObject, parseJsonDocument, stringifyJson } from "../../values/json.js";
import { subjectsOverlap } from "../../values/subjects.js";
import { checkName } from "../names.js";
import type { Draft } from "./draft.js";
import {
  ALWAYS,
  ONCE_ON,
  type Schema,
  type Setting,
  type SettingFlag,
  type Surroundings,
} from "./setting.js";
import {
  choice,
  DURATION,
  integer,
  LIMIT,
  listOf,
  METADATA,
  objectOf,
  size,
  SUBJECT,
  SWITCH,
  TEXT,
  textType,
  TIME,
  type ValueType,
} from "./value-types.js";

const DEFAULT_DUPLICATE_WINDOW = 120e9;

const NAME = textType("NAME", checkName);
const SOURCE_FIELDS = objectOf(
  {
    name: NAME,
    opt_start_seq: integer(0, MAX_UINT64),
    opt_start_time: TIME,
    filter_subject: SUBJECT,
    subject_transforms: listOf(objectOf({ src: SUBJECT, dest: TEXT })),
    external: objectOf({ api: TEXT, deliver: TEXT }),
    consumer: objectOf({ name: NAME, deliver_subject: SUBJECT }),
  },
  ["name"],
);

/** A stream's name, or the whole source as JSON. */
const SOURCE: ValueType = {
  ...SOURCE_FIELDS,
  placeholder: "NAME|JSON",
  parse(text = "") {
    try {
      return SOURCE_FIELDS.check(text.trim().startsWith("{") ? parseJsonDocument(text) : { name: text });
    } catch (error) {
      throw error instanceof SyntaxError ? usageError(error.message) : error;
    }
  },
  format(value) {
    const { name, ...rest } = value as JsonObject;
    return Object.keys(rest).length > 0 ? `${String(name)} ${stringifyJson(rest)}` : String(name);
  },
};

function remover(name: string, group: string, help: string, excludes: string[]): SettingFlag {
  const apply = (draft: Draft): void => {
    draft.fill(group, undefined);
    for (const { key } of draft.schema.settings)
      if (key.replace(/\..*/, "") === group) draft.set(key, undefined);
  };
  return { name, help, type: SWITCH, removes: true, excludes, apply };
}

function feature(
  key: string,
  label: string,
  name: string,
  help: string,
  more: Partial<Setting> = {},
): Setting {
  return { key, label, type: SWITCH, flags: [{ name, help }], ...more };
}

function limit(key: string, label: string, type: ValueType, flag: SettingFlag): Setting {
  return { key, label, type, flags: [flag], alwaysInJson: true, shownUnset: "unlimited" };
}

const SEALED = "a sealed stream never loses a message";
const NEEDS_ROLLUP = "delete markers and schedules need roll-ups and purging; a sealed stream has neither";

/** In the order of `add`'s questions. */
const SETTINGS: Setting[] = [
  { key: "name", label: "Name", type: NAME, isFixed: ALWAYS },
  {
    key: "description",
    label: "Description",
    type: TEXT,
    flags: [{ name: "description", help: "What the stream is for" }],
  },
  {
    key: "subjects",
    label: "Subjects",
    type: listOf(SUBJECT, /[\s,]/),
    overriddenBy: "a stream with no subjects and no source listens on its name",
    flags: [{ name: "subjects", help: "Subjects to store; repeat it, or use commas" }],
  },
  {
    key: "storage",
    label: "Storage",
    type: choice(["file", "memory"], { f: "file", m: "memory" }),
    isFixed: ALWAYS,
    alwaysInJson: true,
    flags: [{ name: "storage", help: "Where messages are kept", ask: "file" }],
  },
  {
    key: "num_replicas",
    label: "Replicas",
    type: integer(0, 5),
    serverChooses: true,
    alwaysInJson: true,
    flags: [{ name: "replicas", help: "Copies to keep in a cluster, 1 to 5", ask: "1" }],
  },
  {
    key: "compression",
    label: "Compression",
    type: choice(["none", "s2"]),
    since: "2.10",
    flags: [{ name: "compression", help: "How files are compressed" }],
  },
  {
    key: "persist_mode",
    label: "Persistence Mode",
    type: choice(["default", "async"]),
    since: "2.12",
    isFixed: ALWAYS,
    flags: [{ name: "persist-mode", help: "With async, a message is acknowledged before it is written" }],
  },
  {
    key: "first_seq",
    label: "Starting Sequence",
    type: integer(0, MAX_UINT64),
    since: "2.10",
    isFixed: (_from, to) => Boolean(to),
    flags: [{ name: "first-sequence", help: "Sequence of the first message" }],
  },
  {
    key: "placement.cluster",
    label: "Placement Cluster",
    type: textType("NAME"),
    flags: [{ name: "cluster", help: "Cluster to place it in" }],
  },
  {
    key: "placement.tags",
    label: "Placement Tags",
    type: listOf(textType("TAG")),
    flags: [{ name: "tag", otherName: "tags", help: "Place it on servers with this tag" }],
  },
  { key: "placement.preferred", label: "Preferred Leader", type: TEXT },
  {
    key: "retention",
    label: "Retention",
    type: choice(["limits", "interest", "workqueue"], { work: "workqueue", workq: "workqueue" }),
    alwaysInJson: true,
    isFixed: (...values) => values.includes("workqueue"),
    flags: [
      {
        name: "retention",
        help: "Keep messages up to the limits, until all consumers have them, or until one has",
        ask: "limits",
      },
    ],
  },
  {
    key: "discard",
    label: "Discard Policy",
    type: choice(["old", "new"]),
    alwaysInJson: true,
    overriddenBy: SEALED,
    flags: [{ name: "discard", help: "At a limit, drop old messages or refuse new ones", ask: "old" }],
  },
  feature(
    "discard_new_per_subject",
    "Discard New Per Subject",
    "discard-per-subject",
    "With --discard new, refuse at the limit of a subject too",
  ),
  {
    key: "no_ack",
    label: "No Acknowledgments",
    type: SWITCH,
    flags: [
      {
        name: "ack",
        help: "Acknowledge each publish; on unless turned off",
        apply: (draft, value) => draft.set("no_ack", !value),
      },
    ],
  },
  limit("max_msgs", "Maximum Messages", LIMIT, {
    name: "max-msgs",
    help: "Most messages to keep; -1 for no limit",
    ask: "-1",
  }),
  limit("max_msgs_per_subject", "Maximum Per Subject", LIMIT, {
    name: "max-msgs-per-subject",
    help: "Most messages to keep of each subject; -1 for no limit",
    ask: (draft) => (draft.get("subjects") ? "-1" : undefined),
  }),
  limit("max_bytes", "Maximum Bytes", size(MAX_INT64), {
    name: "max-bytes",
    help: "Most bytes to keep; -1 for no limit",
    ask: "-1",
  }),
  {
    ...limit("max_age", "Maximum Age", DURATION, {
      name: "max-age",
      help: "How long to keep a message; -1 for ever",
      ask: "-1",
    }),
    overriddenBy: SEALED,
  },
  limit("max_msg_size", "Maximum Message Size", size(MAX_INT32), {
    name: "max-msg-size",
    help: "Largest message to accept; -1 for no limit",
    ask: "-1",
  }),
  limit("max_consumers", "Maximum Consumers", LIMIT, {
    name: "max-consumers",
    help: "Most consumers to allow; -1 for no limit",
  }),
  {
    key: "consumer_limits.inactive_threshold",
    label: "Consumer Inactive Threshold",
    type: DURATION,
    since: "2.10",
    flags: [
      {
        name: "limit-consumer-inactive",
        help: "Longest inactive threshold of its consumers, and their default",
      },
    ],
  },
  {
    key: "consumer_limits.max_ack_pending",
    label: "Consumer Max Ack Pending",
    type: integer(-1),
    since: "2.10",
    flags: [
      {
        name: "limit-consumer-max-pending",
        help: "Most pending acknowledgements of its consumers, and their default",
      },
    ],
  },
  {
    key: "duplicate_window",
    label: "Duplicate Window",
    type: DURATION,
    overriddenBy: "it cannot be turned off; the shortest is 100ms",
    flags: [
      {
        name: "dupe-window",
        help: "How long a message id is remembered, to drop duplicates",
        ask: (draft) => (draft.get("mirror") ? undefined : DURATION.format(defaultWindow(draft))),
      },
    ],
  },
  {
    key: "allow_rollup_hdrs",
    label: "Allows Rollups",
    type: SWITCH,
    alwaysInJson: true,
    overriddenBy: NEEDS_ROLLUP,
    flags: [{ name: "allow-rollup", help: "Let a message replace all earlier ones", ask: "false" }],
  },
  {
    key: "deny_delete",
    label: "Denies Delete",
    type: SWITCH,
    alwaysInJson: true,
    isFixed: ONCE_ON,
    flags: [{ name: "deny-delete", help: "Forbid removing single messages, for good", ask: "false" }],
  },
  {
    key: "deny_purge",
    label: "Denies Purge",
    type: SWITCH,
    alwaysInJson: true,
    isFixed: ONCE_ON,
    overriddenBy: NEEDS_ROLLUP,
    flags: [{ name: "deny-purge", help: "Forbid purging, for good", ask: "false" }],
  },
  feature("allow_direct", "Direct Get", "allow-direct", "Let any replica answer reads; on in a new stream", {
    alwaysInJson: true,
  }),
  feature(
    "mirror_direct",
    "Mirror Direct Get",
    "allow-mirror-direct",
    "Let a mirror answer reads of its origin",
    {
      alwaysInJson: true,
      overriddenBy: "a mirror takes it from its origin's allow_direct",
    },
  ),
  feature("allow_atomic", "Allows Atomic Batch Publish", "allow-batch", "Accept atomic batches", {
    since: "2.12",
  }),
  feature("allow_batched", "Allows Fast Batch Publish", "allow-fast", "Accept fast batches", {
    since: "2.14",
  }),
  feature("allow_msg_counter", "Allows Counters", "allow-counter", "Make each subject a counter", {
    since: "2.12",
    isFixed: ALWAYS,
  }),
  feature(
    "allow_msg_schedules",
    "Allows Schedules",
    "allow-schedules",
    "Accept scheduled messages, for good",
    { since: "2.12", isFixed: ONCE_ON },
  ),
  feature(
    "allow_msg_ttl",
    "Allows Per-Message TTL",
    "allow-msg-ttl",
    "Accept a lifetime on single messages, for good",
    {
      since: "2.11",
      isFixed: ONCE_ON,
      overriddenBy: "delete markers need it",
    },
  ),
  {
    key: "subject_delete_marker_ttl",
    label: "Subject Delete Markers TTL",
    type: DURATION,
    since: "2.11",
    flags: [
      {
        name: "subject-del-markers-ttl",
        help: "Leave a marker for this long when a subject's last message expires",
      },
    ],
  },
  {
    key: "subject_transform.src",
    label: "Transform Source",
    type: SUBJECT,
    since: "2.10",
    flags: [
      { name: "transform-source", help: "Subjects to rewrite before storing" },
      remover("no-transform", "subject_transform", "Stop rewriting subjects", [
        "transform-source",
        "transform-destination",
      ]),
    ],
  },
  {
    key: "subject_transform.dest",
    label: "Transform Destination",
    type: textType("SUBJECT"),
    since: "2.10",
    flags: [{ name: "transform-destination", help: "What to rewrite them to" }],
  },
  {
    key: "republish.src",
    label: "Republish Source",
    type: SUBJECT,
    serverChooses: true,
    flags: [
      { name: "republish-source", help: "Subjects to publish again once stored" },
      remover("no-republish", "republish", "Stop republishing", [
        "republish-source",
        "republish-destination",
        "republish-headers",
      ]),
    ],
  },
  {
    key: "republish.dest",
    label: "Republish Destination",
    type: textType("SUBJECT"),
    flags: [{ name: "republish-destination", help: "Where to publish them" }],
  },
  feature(
    "republish.headers_only",
    "Republish Headers Only",
    "republish-headers",
    "Republish without the bodies",
  ),
  {
    key: "mirror",
    label: "Mirror",
    type: SOURCE,
    isFixed: (_from, to) => Boolean(to),
    flags: [
      { name: "mirror", help: "Stream to mirror, by name or as JSON", excludes: ["subjects", "source"] },
      remover("no-mirror", "mirror", "Make a mirror a stream of its own", ["mirror"]),
    ],
  },
  {
    key: "sources",
    label: "Sources",
    type: listOf(SOURCE),
    flags: [{ name: "source", help: "Stream to take messages from, by name or as JSON" }],
  },
  { key: "sealed", label: "Sealed", type: SWITCH, alwaysInJson: true, isFixed: ONCE_ON },
  {
    key: "metadata",
    label: "Metadata",
    type: METADATA,
    since: "2.10",
    flags: [{ name: "metadata", help: "A note to keep with it; together they replace all others" }],
  },
];

export function defaultWindow(draft: Draft): number {
  return Math.min(Number((draft.get("max_age") as Int | undefined) ?? Infinity), DEFAULT_DUPLICATE_WINDOW);
}

function settle(draft: Draft, { parent, current }: Surroundings): void {
  const fillGap = (key: string, value: unknown): void => draft.fill(key, draft.get(key) ?? value);
  const fillAll = (values: JsonObject): void =>
    Object.entries(values).forEach(([key, value]) => draft.fill(key, value));
  const [isMirror, hasSources] = [draft.get("mirror"), draft.get("sources")];

  fillGap("num_replicas", 1);
  if (!isMirror && !hasSources && draft.get("name")) fillGap("subjects", [draft.get("name")]);
  // Only older servers give a stream with sources a window of their own accord.
  if (!isMirror && (!hasSources || current?.duplicate_window === defaultWindow(draft)))
    fillGap("duplicate_window", defaultWindow(draft));
  if (draft.get("republish.dest")) fillGap("republish.src", ">");
  if (isMirror && parent) draft.fill("mirror_direct", parent.allow_direct);
  if (draft.get("subject_delete_marker_ttl")) draft.fill("allow_msg_ttl", true);
  if (
    (draft.get("subject_delete_marker_ttl") ?? draft.get("allow_msg_schedules")) &&
    !draft.get("allow_rollup_hdrs")
  )
    fillAll({ allow_rollup_hdrs: true, deny_purge: false });
  if (draft.get("sealed"))
    fillAll({ max_age: 0, discard: "new", deny_delete: true, deny_purge: true, allow_rollup_hdrs: false });
}

function check(draft: Draft): void {
  const groups = { subject_transform: "transform", republish: "republish" };
  for (const [group, flag] of Object.entries(groups)) {
    const isInUse = draft.get(`${group}.src`) ?? draft.get(`${group}.headers_only`);
    if (isInUse && !draft.get(`${group}.dest`) && [...draft.demanded].some((key) => key.startsWith(group)))
      throw usageError(`${group} needs a destination`, `Give --${flag}-destination.`);
  }
}

function warnings(draft: Draft, inboxPrefix: string): string[] {
  const inboxes = `${inboxPrefix}.>`;
  const answers = draft.get("no_ack")
    ? ""
    : ", and its acknowledgements can pass for the answers to other people's requests";
  return ((draft.get("subjects") ?? []) as string[])
    .filter((subject) => subjectsOverlap(subject, inboxes))
    .map(
      (subject) =>
        `the subject ${subject} overlaps the reply inboxes at ${inboxes}: the stream would store replies, JetStream's own among them${answers}`,
    );
}

export const STREAM: Schema = { noun: "stream", settings: SETTINGS, settle, check, warnings };
