import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { jsonSchema } from "../../../src/lib/jetstream/desired/json-schema.js";
import { readEntries } from "../../../src/lib/jetstream/desired/reader.js";
import { ROOT } from "../../support/cli.js";

const ENV = { N: "3", EMPTY: "", YES: "true", TRICKY: "a: [b]\n${N}" };
const read = (text) => readEntries([{ source: "f.yaml", text }], ENV);
const stream = (lines) => `streams:\n  - name: S\n    ${lines.replaceAll("\n", "\n    ")}\n`;

function refusalOf(text) {
  try {
    return `accepted ${read(text).length}`;
  } catch ({ kind, message, hint }) {
    return `${kind} ${message}\n${hint}`;
  }
}

describe("a file", () => {
  it.each(["123", "007", "1e3", "0x10", "on", "true", "2026-01-01"])("can name a stream %s", (name) => {
    for (const directive of ["", "%YAML 1.1\n---\n"])
      expect(read(`${directive}streams: [{name: ${name}}]`)[0].stream).toBe(name);
  });

  it.each([
    ["first_seq: 18446744073709551615", { first_seq: 2n ** 64n - 1n }],
    [
      "max_age: 1h\nmax_bytes: 1.5GB\nmax_msgs: 1e6",
      { max_age: 3600e9, max_bytes: 1.5 * 2 ** 30, max_msgs: 1e6 },
    ],
    ["max_age: 3600000000000\nduplicate_window: -1", { max_age: 3600e9, duplicate_window: 0 }],
    ["description:\nmetadata: {v: 1.10, 2: no, _nats.ver: x}", { metadata: { v: "1.10", 2: "no" } }],
    [
      "num_replicas: ${N}\nno_ack: ${YES}\nmax_age: ${N}h",
      { num_replicas: 3, no_ack: true, max_age: 3 * 3600e9 },
    ],
    ["description: ${UNSET:-a b}|${EMPTY:-c}|${EMPTY}|${N:-d}|${UNSET:-}", { description: "a b|c||3|" }],
    ["description: $${N} $N $$ $$${N}", { description: "${N} $N $$ $${N}" }],
    ["description: ${TRICKY} # ${UNSET}", { description: ENV.TRICKY }],
  ])("reads %j", (lines, given) => {
    expect(read(stream(lines))[0].given).toEqual(given);
  });

  it("takes the client libraries' keys for buckets and consumers", () => {
    const [bucket] = read("kv: [{bucket: B, history: 5, ttl: 1s, consumers: [{durable_name: C}]}]");
    expect(bucket).toMatchObject({
      stream: "KV_B",
      given: { max_msgs_per_subject: 5, max_age: 1e9 },
      consumers: [{ name: "C", stream: "KV_B" }],
    });
  });

  it("follows anchors and merges, and may have several documents", () => {
    const text = `x-a: &a {max_msgs: 1, max_consumers: 1}\nx-b: &b {max_consumers: 2, no_ack: true}\n${stream("max_msgs: 3\n<<: [*a, *b]")}---\n---\nkv: [{name: S}]`;
    expect(read(text).map(({ stream, given }) => [stream, given])).toEqual([
      ["S", { max_msgs: 3, max_consumers: 1, no_ack: true }],
      ["KV_S", {}],
    ]);
  });

  it.each([
    [stream("max_agee: 1h"), /f.yaml:3:5: unknown key "max_agee"\nDid you mean "max_age"/],
    [stream("sources:\n  - name: A\n    filter: x"), /:5:9: unknown key "filter"/],
    [stream("sources: [{filter_subject: x}]"), /:3:15: sources: it needs the key "name"/],
    [stream("subjects: [a, b..c]"), /:3:19: subjects: "b..c" is not a subject/],
    [stream("subjects: ['${EMPTY}']"), /:3:16: subjects: an item is empty/],
    [stream("subjects: a"), /:3:15: subjects must be a list/],
    [stream("subjects: [${N}.a]"), /:3:17: invalid YAML.*\n.*in quotes/],
    [stream("subjects:\n  - *.a"), /:4:9: no anchor.*\n.*in quotes/],
    [stream("max_msgs: 9223372036854775808"), /:3:15: max_msgs: .* out of range/],
    [stream("max_age: 3600"), /:3:14: max_age: 3600 would be nanoseconds\n.*3600s/],
    [stream("no_ack: yes"), /:3:13: no_ack: must be true or false/],
    [stream("description: [a]"), /:3:18: description: must be a single value/],
    [stream("description: !Ref a"), /:3:18: invalid YAML/],
    [stream("description: ${UNSET}"), /:3:18: description: the variable UNSET is not set/],
    [stream("description: ${constructor}"), /the variable constructor is not set/],
    [stream("description: ${N"), /starts neither/],
    [stream("description: ${A:-${N}}"), /starts neither/],
    [stream("__proto__: {}"), /unknown key "__proto__"/],
    [stream("no_ack: true\nno_ack: false"), /:4:5: the key "no_ack" is there twice/],
    [
      stream("consumers: [{name: C}, {name: C}]"),
      /:3:28: consumer S > C is declared twice, first at f.yaml:3:17/,
    ],
    [stream("consumers: [{name: C, durable_name: D}]"), /name is given twice/],
    ["streams: [{name: '${EMPTY}'}]", /:1:11: each stream needs a name/],
    ["streams: [{name: a.b}]", /not a valid name/],
    ["streams: [{name: KV_B}]", /stream of a bucket\n.*"kv", with the name B/],
    ["streams: [{name: $MQTT_msgs}]", /belongs to the server/],
    ["streams: {S: {}}", /streams must be a list/],
    ["kv: [{name: B, history: 65}]", /history: 65 is out of range/],
    ["stream: []", /:1:1: unknown key "stream"\nDid you mean "streams"/],
    ["[]", /must be an object/],
    ["# nothing\n", /f.yaml is empty/],
  ])("is refused: %j", (text, message) => {
    expect(refusalOf(text)).toMatch(new RegExp(`^usage .*${message.source}`));
  });

  it("merges each object once, however often it is named", () => {
    const doubling = Array.from({ length: 60 }, (_, n) => `x-${n + 1}: &a${n + 1} {<<: [*a${n}, *a${n}]}`);
    const text = `x-0: &a0 {name: S, <<: *a0}\n${doubling.join("\n")}\nstreams: [*a60]`;
    expect(read(text)[0].stream).toBe("S");
  });

  it.each([
    [
      "long lists, often",
      `x-a: &a {name: S, <<: [${"{},".repeat(1000)}]}\nstreams: [${"*a,".repeat(1001)}]`,
      /expands to more than/,
    ],
    [
      "long text, often",
      `x-a: &a ${"a".repeat(1e5)}\n${stream(`placement: {tags: [${"*a,".repeat(1000)}]}`)}`,
      /expands to more than/,
    ],
    ["a list in itself", "streams: &a [{name: S, consumers: *a}]", /unknown key "consumers"/],
    ["endless brackets", "[".repeat(4e6), /:1:\d+: nested deeper than 200/],
  ])("is refused for %s", (_name, text, message) => {
    expect(refusalOf(text)).toMatch(message);
  });
});

describe("the JSON Schema", () => {
  const shipped = JSON.parse(readFileSync(join(ROOT, "schema/desired-state.json"), "utf8"));
  const validate = new Ajv().compile(shipped);
  const accepts = (text) => validate(parse(text, { merge: true }));

  it("is current, and in the package; `npm run docs` renews it", () => {
    expect(shipped).toEqual(jsonSchema());
    expect(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).files).toContain("schema");
  });

  it("accepts the manual's examples, as we do", () => {
    const examples = [
      ...readFileSync(join(ROOT, "docs/desired-state.md"), "utf8").matchAll(/```yaml\n(.*?)```/gs),
    ];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, text] of examples)
      expect([accepts(text), read(text).length > 0], text).toEqual([true, true]);
  });

  it.each([
    "max_agee: 1h",
    "max_age: soon",
    "storage: disk",
    "num_replicas: 6",
    "consumers: [{name: C, ack: all}]",
  ])("refuses %s", (line) => {
    expect([accepts(stream("max_age: 1h")), accepts(stream(line))]).toEqual([true, false]);
  });
});
