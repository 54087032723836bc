// Random accounts, drawn from the tables of settings, so that a new setting is tried without a change here.
import fc from "fast-check";
import { writePath } from "../../src/lib/jetstream/config/json.js";
import { TIME } from "../../src/lib/jetstream/config/value-types.js";
import { CONSUMERS, STREAM_KINDS } from "../../src/lib/jetstream/desired/kinds.js";

/** Text that YAML, or the expansion of variables, could take for something else. */
export const awkwardText = fc.oneof(
  fc.constantFrom("on", "007", "1e3", "null", "~", "<<", "${X}", "$${X}", "$", "a: b #c", " x ", "*a", "\n"),
  fc.string({ unit: "binary", minLength: 1, maxLength: 5 }),
);

const STREAM_NAMES = ["A", "on", "007", "${B}"];
const subject = fc.constantFrom("a", "b.*", "b.c", "c.>", "d.e", "e", "f.*.g");
const BY_KEY = {
  description: awkwardText,
  name: fc.constantFrom(...STREAM_NAMES, "KV_k"),
  dest: fc.constantFrom("out.>"),
  src: fc.constantFrom(">"),
  api: fc.constant("$JS.far.API"),
  sample_freq: fc.constantFrom("50", "100%"),
  // 2.9 allocates room for them all at once.
  max_waiting: fc.constantFrom(0, 5, 512),
  num_replicas: fc.constantFrom(0, 1),
};
const NUMBERS = {
  duration: [0, 100e6, 1.5e9, 30e9, 120e9, 3600e9, 2n ** 60n + 1n],
  size: [0, 1000, 1536, 2 ** 20],
  count: [-1, 0, 1, 5, 512, 1000, 2n ** 53n + 1n],
};
/** These need a cluster, or a consumer that someone else keeps. */
const LEFT_OUT = /^(placement\.|consumer$)/;

function valueOf(key, type) {
  const { shape, choices } = type;
  if (BY_KEY[key]) return BY_KEY[key];
  if (choices) return fc.constantFrom(...choices);
  if (type === TIME) return fc.constantFrom("2020-01-01T00:00:00Z", "2020-01-01T01:00:00.000000005+01:00");
  switch (shape.is) {
    case "switch":
      return fc.boolean();
    case "text":
      return type.placeholder === "SUBJECT" ? subject : fc.constantFrom("one", "two");
    case "number":
      return fc.constantFrom(...NUMBERS[shape.unit ?? "count"].filter((number) => number >= shape.min));
    case "list":
      return fc.uniqueArray(valueOf("", shape.item), { minLength: 1, maxLength: 2 });
    case "notes":
      return fc.dictionary(awkwardText, fc.oneof(awkwardText, fc.constant("")), {
        maxKeys: 2,
        noNullPrototype: true,
      });
    case "object":
      return fc
        .tuple(
          fc.record(
            Object.fromEntries(shape.required.map((each) => [each, valueOf(each, shape.fields[each])])),
          ),
          someOf(Object.entries(shape.fields), 2),
        )
        .map(([required, rest]) => ({ ...required, ...rest }));
  }
}

/** Few at a time, as most mixtures of many are invalid. */
function someOf(types, maxLength) {
  const pairs = types
    .filter(([key]) => !LEFT_OUT.test(key))
    .map(([key, type]) => fc.tuple(fc.constant(key), valueOf(key.split(".").at(-1), type)));
  return fc.array(fc.oneof(...pairs), { maxLength, size: "max" }).map((chosen) => {
    const config = {};
    for (const [key, value] of chosen) writePath(config, key, structuredClone(value));
    return config;
  });
}

function settingsOf({ settings }) {
  return someOf(
    settings.map(({ key, type }) => [key, type]),
    4,
  );
}

/** Settings that are valid only together, and so would seldom be drawn. */
const CONSUMER_BASES = fc.constantFrom(
  {},
  { ack_policy: "explicit" },
  { ack_policy: "explicit", deliver_subject: "push", idle_heartbeat: 1e9 },
  { ack_policy: "all", deliver_policy: "by_start_sequence", opt_start_seq: 7 },
  { deliver_policy: "by_start_time", opt_start_time: "2020-01-01T01:00:00+01:00" },
  { ack_policy: "explicit", priority_policy: "pinned_client", priority_groups: ["one"] },
);

export const consumerConfig = fc
  .tuple(CONSUMER_BASES, settingsOf(CONSUMERS))
  .map(([base, more]) => ({ ...base, ...more }));

/** A stream or a bucket, with the API's values. */
export const asset = fc.constantFrom(STREAM_KINDS[0], ...STREAM_KINDS).chain((kind) =>
  fc.record({
    listKey: fc.constant(kind.listKey),
    prefix: fc.constant(kind.prefix),
    name: kind.prefix ? fc.constant("k") : fc.constantFrom(...STREAM_NAMES),
    config: settingsOf(kind),
    consumers: fc.dictionary(fc.constantFrom("C", "1"), consumerConfig),
  }),
);
