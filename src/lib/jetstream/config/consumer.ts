import { usageError } from "../../values/errors.js";
import { MAX_INT64, MAX_UINT64, parseInt64 } from "../../values/integer.js";
import { isObject, type JsonObject } from "../../values/json.js";
import { parseMoment } from "../../values/time.js";
import { checkName } from "../names.js";
import { BACKOFF_FLAGS } from "./backoff.js";
import type { Draft } from "./draft.js";
import { ALWAYS, type Schema, type Setting, type SettingFlag, type Surroundings } from "./setting.js";
import {
  choice,
  DURATION,
  integer,
  LIMIT,
  listOf,
  METADATA,
  size,
  SUBJECT,
  SWITCH,
  TEXT,
  textType,
  TIME,
  type ValueType,
} from "./value-types.js";

const PUSH_ONLY = ["deliver_group", "idle_heartbeat", "flow_control", "rate_limit_bps"];
const PULL_ONLY = [
  "max_waiting",
  "max_batch",
  "max_expires",
  "max_bytes",
  "priority_policy",
  "priority_groups",
  "priority_timeout",
];
const START_POLICIES = new Map(
  Object.entries({
    all: "all",
    last: "last",
    new: "new",
    next: "new",
    subject: "last_per_subject",
    last_per_subject: "last_per_subject",
  }),
);
const GROUP_FLAGS = {
  "pinned-groups": "pinned_client",
  "overflow-groups": "overflow",
  "prioritized-groups": "prioritized",
};

const NAME = textType("NAME", checkName);
const FILTERS = listOf(SUBJECT, /\s/);

/** Gives the three keys that say where to start. */
const START: ValueType = {
  ...textType("POLICY"),
  parse(text = "") {
    const policy = START_POLICIES.get(text);
    if (policy) return { deliver_policy: policy };
    if (!/^[-+.]?\d/.test(text))
      throw usageError(`"${text}" is none of all, new, last, subject, a sequence, a duration or a time`);
    return /^\d+$/.test(text)
      ? { deliver_policy: "by_start_sequence", opt_start_seq: parseInt64(text, 1, MAX_UINT64) }
      : { deliver_policy: "by_start_time", opt_start_time: parseMoment(text, "ago") };
  },
};

/** The server keeps it as text. */
const PERCENT: ValueType = {
  ...textType("PERCENT"),
  parse: (text = "") => String(parseInt64(text.replace(/%$/, ""), -1, 100)).replace(/^(-1|0)$/, ""),
  format: (value) => String(value).replace(/%?$/, "%"),
};

function setStart(draft: Draft, start: unknown): void {
  for (const key of ["deliver_policy", "opt_start_seq", "opt_start_time"])
    draft.set(key, (start as JsonObject)[key]);
}

function setFilters(draft: Draft, value: unknown): void {
  const filters = value as string[];
  draft.set("filter_subject", filters.length === 1 ? filters[0] : undefined);
  draft.set("filter_subjects", filters.length > 1 ? filters : undefined);
}

/** A copy that changes between push and pull loses what only the other kind can have. */
function setTarget(draft: Draft, target: unknown): void {
  for (const key of target ? PULL_ONLY : PUSH_ONLY) if (!draft.demanded.has(key)) draft.fill(key, undefined);
  draft.set("deliver_subject", target);
}

function groupsFlag([name, policy]: [string, string]): SettingFlag {
  const apply = (draft: Draft, groups: unknown): void => {
    const isWanted = (groups as string[]).length > 0;
    draft.set("priority_policy", isWanted ? policy : undefined);
    draft.set("priority_groups", groups);
    if (!isWanted || policy !== "pinned_client") draft.fill("priority_timeout", undefined);
  };
  const excludes = Object.keys(GROUP_FLAGS).filter((other) => other !== name);
  return { name, help: `Priority group to serve by the policy ${policy}`, apply, excludes };
}

const isPush = (draft: Draft): boolean => Boolean(draft.get("deliver_subject"));
const ifPush = (answer: string) => (draft: Draft) => (isPush(draft) ? answer : undefined);

/** A backoff ends with its last step. */
function suggestedDeliveries(draft: Draft): string | undefined {
  const steps = draft.get("backoff") as unknown[] | undefined;
  return draft.get("ack_policy") ? String(steps ? steps.length + 1 : -1) : undefined;
}

/** In the order of `add`'s questions. */
const SETTINGS: Setting[] = [
  { key: "name", label: "Name", type: NAME, isFixed: ALWAYS },
  {
    key: "durable_name",
    label: "Durable Name",
    type: NAME,
    isFixed: ALWAYS,
    flags: [
      {
        name: "ephemeral",
        help: "Let the server delete it once it is unused",
        type: SWITCH,
        apply: (draft, isEphemeral) => draft.set("durable_name", isEphemeral ? undefined : draft.get("name")),
      },
    ],
  },
  {
    key: "description",
    label: "Description",
    type: TEXT,
    flags: [{ name: "description", help: "What the consumer is for" }],
  },
  {
    key: "deliver_subject",
    label: "Delivery Subject",
    type: SUBJECT,
    shownUnset: "none (pull)",
    isFixed: (from, to) => !from || !to,
    flags: [
      {
        name: "target",
        help: "Subject to push messages to; empty for a pull consumer",
        apply: setTarget,
        ask: "",
      },
      {
        name: "pull",
        help: "Let clients pull the messages",
        type: SWITCH,
        excludes: ["target"],
        apply: (draft, isPull) => isPull && setTarget(draft, undefined),
      },
    ],
  },
  {
    key: "deliver_group",
    label: "Deliver Queue Group",
    type: textType("GROUP"),
    flags: [{ name: "deliver-group", help: "Queue group to push to", ask: ifPush("") }],
  },
  {
    key: "deliver_policy",
    label: "Deliver Policy",
    type: choice(["all", "last", "new", "by_start_sequence", "by_start_time", "last_per_subject"]),
    isFixed: ALWAYS,
    alwaysInJson: true,
    flags: [
      {
        name: "deliver",
        help: "Where to start: all, new, last, subject, a sequence, a duration ago or a time",
        type: START,
        apply: setStart,
        ask: "all",
      },
    ],
  },
  { key: "opt_start_seq", label: "Start Sequence", type: integer(0, MAX_UINT64), isFixed: ALWAYS },
  { key: "opt_start_time", label: "Start Time", type: TIME, isFixed: ALWAYS },
  {
    key: "ack_policy",
    label: "Ack Policy",
    type: choice(["none", "all", "explicit", "flow_control"]),
    isFixed: ALWAYS,
    alwaysInJson: true,
    since: (policy) => (policy === "flow_control" ? "2.14" : undefined),
    flags: [
      {
        name: "ack",
        help: "How messages are acknowledged",
        ask: (draft) => (isPush(draft) ? "none" : "explicit"),
      },
    ],
  },
  {
    key: "ack_wait",
    label: "Ack Wait",
    type: DURATION,
    serverChooses: true,
    overriddenBy: "with a backoff, its first step is the wait",
    flags: [{ name: "wait", help: "How long to wait for an acknowledgement" }],
  },
  {
    key: "replay_policy",
    label: "Replay Policy",
    type: choice(["instant", "original"]),
    isFixed: ALWAYS,
    alwaysInJson: true,
    flags: [{ name: "replay", help: "Deliver at once, or at the pace of arrival", ask: "instant" }],
  },
  {
    key: "filter_subject",
    label: "Filter Subject",
    type: SUBJECT,
    flags: [
      {
        name: "filter",
        help: "Deliver only this subject; empty for all",
        type: FILTERS,
        apply: setFilters,
        ask: (draft) =>
          draft.get("filter_subjects")
            ? undefined
            : draft.get("deliver_policy") === "last_per_subject"
              ? ">"
              : "",
      },
    ],
  },
  { key: "filter_subjects", label: "Filter Subjects", type: FILTERS, since: "2.10" },
  { key: "backoff", label: "Backoff", type: listOf(DURATION), flags: BACKOFF_FLAGS },
  {
    key: "max_deliver",
    label: "Maximum Deliveries",
    type: LIMIT,
    alwaysInJson: true,
    flags: [
      { name: "max-deliver", help: "Most tries for each message; -1 for no limit", ask: suggestedDeliveries },
    ],
  },
  {
    key: "max_ack_pending",
    label: "Max Ack Pending",
    type: integer(-1),
    serverChooses: true,
    flags: [
      {
        name: "max-pending",
        otherName: "max-outstanding",
        help: "Most unacknowledged messages; 0 for the server's choice, -1 for no limit",
        ask: (draft) => (draft.get("ack_policy") ? "0" : undefined),
      },
    ],
  },
  {
    key: "idle_heartbeat",
    label: "Idle Heartbeat",
    type: DURATION,
    isFixed: ALWAYS,
    serverChooses: true,
    overriddenBy: "the ack policy flow_control sets it",
    flags: [
      {
        name: "heartbeat",
        help: "How often to show an idle push client that all is well; -1 for never",
        ask: ifPush("-1"),
      },
    ],
  },
  {
    key: "flow_control",
    label: "Flow Control",
    type: SWITCH,
    isFixed: ALWAYS,
    overriddenBy: "the ack policy flow_control sets it",
    flags: [{ name: "flow-control", help: "Push only as fast as the client reads", ask: ifPush("false") }],
  },
  {
    key: "rate_limit_bps",
    label: "Bits Per Second",
    type: integer(0, MAX_UINT64),
    flags: [{ name: "bps", help: "Most bits to push each second" }],
  },
  {
    key: "headers_only",
    label: "Headers Only",
    type: SWITCH,
    flags: [{ name: "headers-only", help: "Deliver without the bodies", ask: "false" }],
  },
  {
    key: "sample_freq",
    label: "Sampling Rate",
    type: PERCENT,
    flags: [{ name: "sample", help: "Share of acknowledgements to publish metrics for" }],
  },
  {
    key: "max_waiting",
    label: "Max Waiting Pulls",
    type: integer(0),
    serverChooses: true,
    isFixed: ALWAYS,
    flags: [{ name: "max-waiting", help: "Most pulls that may wait" }],
  },
  {
    key: "max_batch",
    label: "Max Pull Batch",
    type: integer(0),
    serverChooses: true,
    flags: [{ name: "max-pull-batch", help: "Most messages in one pull" }],
  },
  {
    key: "max_expires",
    label: "Max Pull Expire",
    type: DURATION,
    flags: [{ name: "max-pull-expire", help: "Longest wait of one pull" }],
  },
  {
    key: "max_bytes",
    label: "Max Pull Bytes",
    type: size(MAX_INT64, 0),
    flags: [{ name: "max-pull-bytes", help: "Most bytes in one pull" }],
  },
  {
    key: "inactive_threshold",
    label: "Inactive Threshold",
    type: DURATION,
    serverChooses: true,
    flags: [{ name: "inactive-threshold", help: "Delete it when it has been unused for this long" }],
  },
  {
    key: "num_replicas",
    label: "Replicas",
    type: integer(0, 5),
    serverChooses: true,
    alwaysInJson: true,
    shownUnset: "as the stream",
    flags: [{ name: "replicas", help: "Copies of its state; 0 for as many as the stream has" }],
  },
  {
    key: "mem_storage",
    label: "Memory Storage",
    type: SWITCH,
    isFixed: ALWAYS,
    flags: [{ name: "memory", help: "Keep its state in memory" }],
  },
  {
    key: "pause_until",
    label: "Paused Until Deadline",
    type: TIME,
    since: "2.11",
    alwaysInJson: true,
    overriddenBy: "only consumer pause and resume change it",
    flags: [
      {
        name: "pause",
        help: "Start paused, for a duration or until a time",
        type: textType("UNTIL", (text) => parseMoment(text, "ahead")),
      },
    ],
  },
  {
    key: "priority_policy",
    label: "Priority Policy",
    type: choice(["none", ...Object.values(GROUP_FLAGS)]),
    since: (policy) => (policy === "prioritized" ? "2.12" : "2.11"),
  },
  {
    key: "priority_groups",
    label: "Priority Groups",
    type: listOf(textType("GROUP")),
    since: "2.11",
    flags: Object.entries(GROUP_FLAGS).map(groupsFlag),
  },
  {
    key: "priority_timeout",
    label: "Pinned TTL",
    type: DURATION,
    since: "2.11",
    serverChooses: true,
    flags: [{ name: "pinned-ttl", help: "How long a pinned client may go without pulling" }],
  },
  {
    key: "metadata",
    label: "Metadata",
    type: METADATA,
    since: "2.10",
    flags: [{ name: "metadata", help: "A note to keep with it; together they replace all others" }],
  },
];

function settle(draft: Draft, { parent, current, maxAckPending = Infinity }: Surroundings): void {
  const fillGap = (key: string, value: unknown): void => draft.fill(key, draft.get(key) ?? value);
  const limits = isObject(parent?.consumer_limits) ? parent.consumer_limits : {};
  const acks = draft.get("ack_policy");
  const [firstStep] = (draft.get("backoff") ?? []) as unknown[];

  if (firstStep) draft.fill("ack_wait", firstStep);
  if (acks === "all" || acks === "explicit") fillGap("ack_wait", 30e9);
  fillGap("max_ack_pending", limits.max_ack_pending ?? (acks && Math.min(1000, maxAckPending)));
  fillGap("inactive_threshold", limits.inactive_threshold ?? (draft.get("durable_name") ? undefined : 5e9));
  if (!isPush(draft)) fillGap("max_waiting", 512);
  if (draft.get("priority_policy") === "pinned_client") fillGap("priority_timeout", 120e9);
  if (acks === "flow_control") {
    draft.fill("flow_control", true);
    draft.fill("idle_heartbeat", 1e9);
  }
  if (current) draft.fill("pause_until", current.pause_until);
}

function check(draft: Draft): void {
  const misplaced = (isPush(draft) ? PULL_ONLY : PUSH_ONLY).find(
    (key) => draft.demanded.has(key) && draft.get(key),
  );
  if (misplaced) throw usageError(`${misplaced} is only for ${isPush(draft) ? "pull" : "push"} consumers`);
}

export const CONSUMER: Schema = { noun: "consumer", settings: SETTINGS, settle, check };
