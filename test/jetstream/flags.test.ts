// No flag of a setting may be accepted and ignored.
import { describe, expect, it } from "vitest";
import { CONSUMER } from "../../src/lib/jetstream/config/consumer.js";
import { readPath } from "../../src/lib/jetstream/config/json.js";
import { flagsOf } from "../../src/lib/jetstream/config/setting.js";
import { STREAM } from "../../src/lib/jetstream/config/stream.js";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts } from "../support/jetstream.js";

const FIXED = /cannot change|only consumer pause/;
const REPUBLISH = { republish: { src: "S.>", dest: "r.>" } };
const TRANSFORM = { subject_transform: { src: "S.a", dest: "S.b" } };
const MIRROR = { subjects: [], mirror: { name: "ELSEWHERE" } };
const PUSH = { deliver_subject: "out" };

/** By flag: what is typed, the key and its value afterwards, what was there before, and why `edit` refuses. */
const EFFECTS = {
  stream: {
    description: ["=d", "description", "d"],
    subjects: ["=a,b", "subjects", ["a", "b"]],
    storage: ["=memory", "storage", "memory", {}, FIXED],
    replicas: ["=3", "num_replicas", 3],
    compression: ["=s2", "compression", "s2"],
    "persist-mode": ["=async", "persist_mode", "async", {}, FIXED],
    "first-sequence": ["=18446744073709551000", "first_seq", 18446744073709551000n, {}, FIXED],
    cluster: ["=c1", "placement.cluster", "c1"],
    tag: ["=", "placement", undefined, { placement: { tags: ["a"] } }],
    retention: ["=interest", "retention", "interest"],
    discard: ["=new", "discard", "new"],
    "discard-per-subject": ["", "discard_new_per_subject", true, { discard: "new", max_msgs_per_subject: 1 }],
    ack: ["=false", "no_ack", true],
    "max-msgs": ["=-1", "max_msgs", -1, { max_msgs: 5 }],
    "max-msgs-per-subject": ["=2", "max_msgs_per_subject", 2],
    "max-bytes": ["=1.5KB", "max_bytes", 1536],
    "max-age": ["=200y1ns", "max_age", 200n * 365n * 86_400_000_000_000n + 1n],
    "max-msg-size": ["=1MB", "max_msg_size", 2 ** 20],
    "max-consumers": ["=3", "max_consumers", 3],
    "limit-consumer-inactive": ["=1m", "consumer_limits.inactive_threshold", 60e9],
    "limit-consumer-max-pending": ["=7", "consumer_limits.max_ack_pending", 7],
    "dupe-window": ["=1s", "duplicate_window", 1e9],
    "allow-rollup": ["", "allow_rollup_hdrs", true],
    "deny-delete": ["", "deny_delete", true],
    "deny-purge": ["", "deny_purge", true],
    "allow-direct": ["=false", "allow_direct", false, { allow_direct: true }],
    "allow-mirror-direct": ["", "mirror_direct", true, MIRROR],
    "allow-batch": ["", "allow_atomic", true],
    "allow-fast": ["", "allow_batched", true],
    "allow-counter": ["", "allow_msg_counter", true, {}, FIXED],
    "allow-schedules": ["", "allow_msg_schedules", true],
    "allow-msg-ttl": ["", "allow_msg_ttl", true],
    "subject-del-markers-ttl": ["=1m", "subject_delete_marker_ttl", 60e9],
    "transform-source": ["=S.c", "subject_transform", { src: "S.c", dest: "S.b" }, TRANSFORM],
    "transform-destination": ["=S.c", "subject_transform", { src: "S.a", dest: "S.c" }, TRANSFORM],
    "no-transform": ["", "subject_transform", undefined, TRANSFORM],
    "republish-source": ["=S.a.>", "republish", { src: "S.a.>", dest: "r.>" }, REPUBLISH],
    "republish-destination": ["=q.>", "republish.dest", "q.>", REPUBLISH],
    "republish-headers": ["", "republish.headers_only", true, REPUBLISH],
    "no-republish": ["", "republish", undefined, REPUBLISH],
    mirror: ["=OTHER", "mirror.name", "OTHER", MIRROR, FIXED],
    "no-mirror": ["", "mirror", undefined, MIRROR],
    source: ["=OTHER", "sources", [{ name: "OTHER" }]],
    metadata: ["=a=b", "metadata.a", "b"],
  },
  consumer: {
    ephemeral: ["", "durable_name", undefined, { inactive_threshold: 3600e9 }, FIXED],
    description: ["=", "description", undefined, { description: "d" }],
    target: ["=there", "deliver_subject", "there", PUSH],
    pull: ["", "deliver_subject", undefined, PUSH, FIXED],
    "deliver-group": ["=g", "deliver_group", "g", PUSH],
    deliver: [
      "=2026-01-02T03:04:05.000000006+01:00",
      "opt_start_time",
      "2026-01-02T02:04:05.000000006Z",
      {},
      FIXED,
    ],
    ack: ["=all", "ack_policy", "all", {}, FIXED],
    wait: ["=1s", "ack_wait", 1e9],
    replay: ["=original", "replay_policy", "original", {}, FIXED],
    filter: ["=", "filter_subjects", undefined, { filter_subjects: ["S.a", "S.b"] }],
    backoff: ["=none", "backoff", undefined, { backoff: [1e9] }],
    "backoff-steps": ["=2 --backoff linear", "backoff", [60e9, 630e9]],
    "backoff-min": ["=1s --backoff linear --backoff-steps 1", "backoff", [1e9]],
    "backoff-max": ["=3m --backoff linear --backoff-steps 2", "backoff", [60e9, 120e9]],
    "max-deliver": ["=2", "max_deliver", 2],
    "max-pending": ["=-1", "max_ack_pending", -1],
    heartbeat: ["=1s", "idle_heartbeat", 1e9, PUSH, FIXED],
    "flow-control": ["", "flow_control", true, { ...PUSH, idle_heartbeat: 1e9 }, FIXED],
    bps: ["=8", "rate_limit_bps", 8, PUSH],
    "headers-only": ["", "headers_only", true],
    sample: ["=0", "sample_freq", undefined, { sample_freq: "5" }],
    "max-waiting": ["=1", "max_waiting", 1, {}, FIXED],
    "max-pull-batch": ["=1", "max_batch", 1],
    "max-pull-expire": ["=1s", "max_expires", 1e9],
    "max-pull-bytes": ["=1KB", "max_bytes", 1024],
    "inactive-threshold": ["=1h", "inactive_threshold", 3600e9],
    replicas: ["=1", "num_replicas", 1],
    memory: ["", "mem_storage", true, {}, FIXED],
    pause: ["=2999-01-01", "pause_until", "2999-01-01T00:00:00Z", {}, FIXED],
    "pinned-groups": ["=a", "priority_policy", "pinned_client"],
    "overflow-groups": ["=a", "priority_groups", ["a"]],
    "prioritized-groups": ["=a", "priority_policy", "prioritized"],
    "pinned-ttl": [
      "=1m",
      "priority_timeout",
      60e9,
      { priority_policy: "pinned_client", priority_groups: ["a"] },
    ],
    metadata: ["=", "metadata.a", undefined, { metadata: { a: "b" } }],
  },
};

const [onSingle, onCluster] = [sharedAccounts(), sharedAccounts({ nodes: 3, accounts: 2 })];

describe.concurrent.each([STREAM, CONSUMER])("$noun", (schema) => {
  const { noun } = schema;
  const [path, copy] = noun === "stream" ? ["S", "NEW"] : ["S.C", "S.NEW"];
  const named = path.replace(".", " ");

  it.each(flagsOf(schema).map(({ name }) => name))(
    "--%s does its job in edit, or in a new one if it cannot change",
    async (name) => {
      const [typed, key, value, before = {}, refusal] = EFFECTS[noun][name];
      const user = await (
        noun === "stream" && ["replicas", "cluster"].includes(name) ? onCluster : onSingle
      )();
      await user.addStream("S", noun === "stream" ? before : {});
      if (noun === "consumer") await user.addConsumer("S", "C", before);
      const config = await user.config(path);
      expect(readPath(config, key)).not.toEqual(value);

      const edit = user.nats(`${noun} edit ${named} --force --${name}${typed}`);
      if (refusal) {
        await fails(edit, 2, refusal);
        expect(await user.config(path)).toEqual(config);
        await ok(
          user.nats(
            `${noun} copy ${named} NEW --${name}${typed} ${config.subjects ? "--subjects other" : ""}`,
          ),
        );
      } else {
        await ok(edit);
      }
      expect(readPath(await user.config(refusal ? copy : path), key)).toEqual(value);
    },
  );
});
