// What `find` and `cluster balance` select by. Each criterion is a flag.
import { parsePattern } from "../values/pattern.js";
import { type Int, MAX_INT64 } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";
import { isWithin } from "../values/subjects.js";
import { CONSUMER } from "./config/consumer.js";
import type { Schema } from "./config/setting.js";
import { STREAM } from "./config/stream.js";
import { DURATION, integer, SUBJECT, SWITCH, textType, type ValueType } from "./config/value-types.js";
import { peersOf } from "./leaders.js";
import type { AssetInfo, ConsumerInfo, StreamInfo } from "./types.js";

export interface Criterion<Info> {
  help: string;
  type: ValueType;
  test: (info: Info, value: never) => boolean;
  /** With `--invert`, where natscli has something other than the opposite. */
  inverse?: (info: Info, value: never) => boolean;
}

export interface Search<Info> {
  criteria: Record<string, Criterion<Info>>;
  /** What an expression can refer to. `strict` makes an object refuse unknown names. */
  variables: (info: Info, strict: (fields: JsonObject) => JsonObject) => JsonObject;
}

const COUNT = integer(0, MAX_INT64);
const PATTERN: ValueType = {
  ...textType("REGEX"),
  parse: (text = "") => parsePattern(text),
};

/** By the server's clock, where it tells its time. */
export function nanosecondsSince({ ts }: AssetInfo, time: string): number {
  return ((ts ? Date.parse(ts) : Date.now()) - Date.parse(time)) * 1e6;
}

export function apiLevelOf({ config }: AssetInfo): number {
  return Number(config.metadata?.["_nats.req.level"] ?? 0);
}

function atMost<Info>(help: string, amountOf: (info: Info) => Int): Criterion<Info> {
  return {
    help,
    type: COUNT,
    test: (info, limit: Int) => amountOf(info) <= limit,
    inverse: (info, limit: Int) => amountOf(info) >= limit,
  };
}

function someButFewer(what: string, amountOf: (info: ConsumerInfo) => Int): Criterion<ConsumerInfo> {
  return {
    help: `Has some ${what}, but fewer than this`,
    type: integer(1),
    test: (info, limit: Int) => amountOf(info) > 0 && amountOf(info) < limit,
    inverse: (info, limit: Int) => amountOf(info) > limit,
  };
}

function is<Info>(help: string, test: (info: Info) => unknown): Criterion<Info> {
  return { help, type: SWITCH, test: (info, wanted: boolean) => Boolean(test(info)) === wanted };
}

const SHARED: Record<string, Criterion<AssetInfo>> = {
  created: {
    help: "Was created at least this long ago",
    type: DURATION,
    test: (info, age: Int) => nanosecondsSince(info, info.created) >= age,
  },
  replicas: atMost("Is configured with at most this many replicas", ({ config }) => config.num_replicas ?? 0),
  leader: {
    help: "Is led by this server",
    type: textType("SERVER"),
    test: ({ cluster }, name: string) => cluster?.leader === name,
  },
  "api-level": {
    help: "Needs at least this API level",
    type: COUNT,
    test: (info, level: Int) => apiLevelOf(info) >= level,
  },
};

/** With the keys that a server leaves out when they are zero. */
function wholeConfig({ settings }: Schema, { config }: AssetInfo): JsonObject {
  const zeros = settings.map(({ key, type }): [string, unknown] =>
    key.includes(".") || key === "mirror" ? [key.replace(/\..*/, ""), undefined] : [key, type.zero],
  );
  return { ...Object.fromEntries(zeros), ...config };
}

export const STREAM_SEARCH: Search<StreamInfo> = {
  criteria: {
    "server-name": {
      help: "Has a replica on a server whose name matches",
      type: PATTERN,
      test: ({ cluster }, name: RegExp) => peersOf(cluster).some((peer) => name.test(peer)),
    },
    cluster: {
      help: "Is in a cluster whose name matches",
      type: PATTERN,
      test: ({ cluster }, name: RegExp) => name.test(cluster?.name ?? ""),
    },
    subject: {
      help: "Listens on a subject within this one",
      type: SUBJECT,
      test: ({ config }, pattern: string) =>
        (config.subjects ?? []).some((subject) => isWithin(subject, pattern)),
      inverse: ({ config }, pattern: string) =>
        (config.subjects ?? []).some((subject) => !isWithin(subject, pattern)),
    },
    empty: is("Has no messages", ({ state }) => !state.messages),
    idle: {
      help: "Has had no new message for this long",
      type: DURATION,
      test: (info, span: Int) => nanosecondsSince(info, info.state.last_ts) > span,
    },
    consumers: atMost("Has at most this many consumers", ({ state }) => state.consumer_count),
    sourced: is("Has sources", ({ config }) => config.sources?.length),
    mirrored: is("Is a mirror", ({ config }) => config.mirror),
    ...SHARED,
  },
  variables(info, strict) {
    const config = strict(wholeConfig(STREAM, info));
    const state = strict({ num_subjects: 0, num_deleted: 0, lost: undefined, ...info.state });
    return {
      config,
      state,
      info: strict({ cluster: undefined, mirror: undefined, sources: [], ...info, config, state }),
    };
  },
};

function isFullyPinned({ config, priority_groups: groups = [] }: ConsumerInfo): boolean {
  return (
    config.priority_policy === "pinned_client" &&
    groups.filter((group) => group.pinned_client_id).length === config.priority_groups?.length
  );
}

export const CONSUMER_SEARCH: Search<ConsumerInfo> = {
  criteria: {
    pull: is("Is a pull consumer", ({ config }) => !config.deliver_subject),
    push: is("Is a push consumer", ({ config }) => config.deliver_subject),
    bound: is("Has a subscriber, or a waiting pull", (info) => info.push_bound ?? info.num_waiting),
    waiting: someButFewer("waiting pulls", (info) => info.num_waiting),
    "ack-pending": someButFewer("unacknowledged messages", (info) => info.num_ack_pending),
    pending: someButFewer("messages left to deliver", (info) => info.num_pending),
    idle: {
      help: "Has delivered nothing for this long",
      type: DURATION,
      test: (info, span: Int) => nanosecondsSince(info, info.delivered.last_active ?? info.created) > span,
    },
    pinned: {
      ...is("Has a pinned client in each of its groups", isFullyPinned),
      inverse: (info, wanted: boolean) =>
        info.config.priority_policy === "pinned_client" && isFullyPinned(info) !== wanted,
    },
    ...SHARED,
  },
  variables(info, strict) {
    const config = strict(wholeConfig(CONSUMER, info));
    const state = strict({
      cluster: undefined,
      push_bound: false,
      paused: false,
      priority_groups: [],
      ...info,
      config,
    });
    return { config, state, info: state };
  },
};

/** `given` has the value of each criterion, and perhaps `expression` and `invert`, which turns each around. */
export async function matcher<Info>(
  { criteria, variables }: Search<Info>,
  given: Readonly<JsonObject>,
): Promise<(info: Info) => boolean> {
  const isInverted = Boolean(given.invert);
  const tests = Object.entries(criteria).flatMap(([name, { test, inverse }]) => {
    const value = given[name] as never;
    if (given[name] === undefined) return [];
    return (info: Info) => (isInverted && inverse ? inverse(info, value) : test(info, value) !== isInverted);
  });
  if (typeof given.expression === "string") {
    const { compileExpression, strict } = await import("./expression.js");
    const holds = compileExpression(given.expression);
    tests.push((info) => holds(variables(info, strict)) !== isInverted);
  }
  return (info) => tests.every((test) => test(info));
}
