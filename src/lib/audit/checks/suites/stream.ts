import { amount, type Check, percent, size, span } from "../check.js";
import { ownLimits, quorumLost } from "./replication.js";
import { over, usage } from "./sql.js";

const STREAM = { scope: "stream", severity: "warn", needs: ["streams"] } as const;

/** Each stream with the most that any of its replicas holds. */
const FULLEST = `(SELECT pk, entity, max_msgs, max_bytes, max_consumers FROM latest.streams)
  JOIN (SELECT stream_pk AS pk, max(messages) AS messages, max(bytes) AS bytes, max(consumers) AS consumers
    FROM latest.stream_replicas GROUP BY stream_pk) USING (pk)`;

const LIMITS = usage(
  FULLEST,
  ["messages", "messages", "max_msgs"],
  ["bytes", "bytes", "max_bytes"],
  ["consumers", "consumers", "max_consumers"],
);

export const STREAM_CHECKS: Check[] = [
  {
    ...STREAM,
    code: "JETSTREAM_001",
    name: "Stream Lagging Replicas",
    description: "No replica of a stream is far behind the others",
    severity: "fail",
    params: { last_seq: percent(10, "Most that a replica may trail the highest sequence") },
    // The servers answer a moment apart, which in a young and busy stream is a large share.
    sql: `SELECT stream_pk AS pk, entity, server, last_seq, max(last_seq) OVER (PARTITION BY stream_pk) AS highest_seq
      FROM latest.stream_replicas QUALIFY highest_seq - last_seq > floor(highest_seq::DOUBLE * $last_seq / 100)
        AND coalesce(epoch(max(last_time) OVER (PARTITION BY stream_pk) - last_time) NOT BETWEEN 0.001 AND 2
          OR max(last_time) OVER (PARTITION BY stream_pk) < epoch, true)`,
    message: "{server} is at sequence {last_seq} of {highest_seq}",
    remedy: "If it does not catch up, have it copied anew with: nats stream cluster peer-remove",
  },
  {
    ...STREAM,
    code: "JETSTREAM_002",
    name: "Stream High Cardinality",
    description: "No stream holds very many subjects",
    params: { subjects: amount(1_000_000, "Most distinct subjects") },
    sql: `SELECT stream_pk AS pk, entity, max(num_subjects) AS subjects FROM latest.stream_replicas
      GROUP BY stream_pk, entity HAVING subjects > $subjects`,
    message: "holds {subjects} subjects",
    remedy:
      "Move ids from the subject into a header, or split the stream. Each subject takes memory on every replica.",
  },
  {
    ...STREAM,
    code: "JETSTREAM_003",
    name: "Stream Limits",
    description: "No stream is near a limit of its own",
    params: {
      messages: percent(90, "Most use of max_msgs"),
      bytes: percent(90, "Most use of max_bytes"),
      consumers: percent(90, "Most use of max_consumers"),
    },
    sql: `SELECT pk, entity, resource, used, maximum, used_percent FROM ${LIMITS}
      WHERE ${over("CASE resource WHEN 'messages' THEN $messages WHEN 'bytes' THEN $bytes ELSE $consumers END")}`,
    message: "has {used} of at most {maximum} {resource} ({used_percent})",
    remedy:
      "Raise the limit with: nats stream edit. At the limit, old messages are dropped or new ones refused.",
  },
  ownLimits("JETSTREAM_004", "stream"),
  quorumLost("STREAM_101", "stream"),
  {
    ...STREAM,
    code: "STREAM_102",
    name: "Stream replica offline",
    description: "Every replica of every stream is up",
    sql: "SELECT stream_pk AS pk, entity, server FROM latest.stream_replicas WHERE is_offline",
    message: "its replica on {server} is offline",
    remedy: "Start the server, or move the replica with: nats stream cluster peer-remove",
  },
  {
    ...STREAM,
    code: "STREAM_103",
    name: "Mirror or source behind",
    description: "Mirrors and sources hear from their origins and keep up",
    params: {
      lag: amount(10_000, "Most messages behind"),
      silence: span("1m", "Longest time without a word from the origin"),
    },
    sql: `SELECT stream_pk AS pk, entity, origin, lag, silent_seconds, CASE
        WHEN error IS NOT NULL THEN error
        WHEN lag > $lag THEN format('it is {:,} messages behind', lag)
        WHEN silent_seconds > $silence THEN format('it has been silent for {:.0f}s', silent_seconds)
        WHEN silent_seconds IS NULL AND epoch(epoch - created) > $silence THEN 'it has never been heard from'
      END AS trouble
      FROM latest.stream_sources JOIN (SELECT pk AS stream_pk, created FROM latest.streams) USING (stream_pk)
      WHERE trouble IS NOT NULL`,
    message: "copying from {origin}: {trouble}",
    remedy:
      "See that the origin exists and can be reached: its account's exports, and the leaf or gateway between.",
  },
  {
    ...STREAM,
    code: "STREAM_104",
    name: "Stream without limits",
    description: "Every stream has a limit on its size or age",
    sql: `SELECT pk, entity, bytes FROM latest.streams
      WHERE coalesce(max_msgs, max_bytes, max_msgs_per_subject) IS NULL AND max_age_seconds = 0 AND NOT sealed`,
    message: "holds {bytes}, and can grow without end",
    remedy: "Set one with: nats stream edit --max-bytes, or --max-age",
  },
  {
    ...STREAM,
    code: "STREAM_105",
    name: "Single replica in a cluster",
    description: "Every stream in a cluster is replicated",
    sql: "SELECT pk, entity, leader AS server FROM latest.streams WHERE replicas = 1 AND lone_server IS NULL",
    message: "is only on {server}",
    remedy: "Unless it may be lost with its server, replicate it with: nats stream edit --replicas 3",
  },
  {
    ...STREAM,
    code: "STREAM_106",
    name: "Large memory stream",
    description: "No stream keeps much in memory",
    params: { bytes: size("1GB", "Largest memory stream") },
    sql: "SELECT pk, entity, bytes FROM latest.streams WHERE storage = 'memory' AND bytes > $bytes",
    message: "keeps {bytes} in memory",
    remedy: "Use file storage, or a lower limit. After each restart, all of it is copied over the network.",
  },
  {
    ...STREAM,
    code: "STREAM_107",
    name: "Many interior deletes",
    description: "No stream has very many holes in its sequence",
    params: { deleted: amount(1_000_000, "Most messages removed from the middle") },
    sql: "SELECT pk, entity, num_deleted, messages FROM latest.streams WHERE num_deleted > $deleted",
    message: "has {num_deleted} deleted messages between its {messages} live ones",
    remedy:
      "Remove or rewrite the old messages that hold the first sequence back. Holes slow recovery and catching up.",
  },
  {
    ...STREAM,
    code: "STREAM_108",
    name: "Long duplicate window",
    description: "No stream remembers message ids for long",
    optimization: true,
    params: { window: span("1h", "Longest duplicate window") },
    sql: "SELECT pk, entity, duplicate_window_seconds FROM latest.streams WHERE duplicate_window_seconds > $window",
    message: "remembers ids for {duplicate_window_seconds}",
    remedy: "Shorten it with: nats stream edit --dupe-window. Every id in the window takes memory.",
  },
  {
    ...STREAM,
    code: "STREAM_109",
    name: "Stream captures replies",
    description: "No stream stores what is sent to _INBOX",
    sql: "SELECT pk, entity, inbox_subjects FROM latest.streams WHERE len(inbox_subjects) > 0",
    message: "stores replies, its own control messages among them, through {inbox_subjects}",
    remedy: "Start its subjects with a word, not a wildcard: nats stream edit --subjects",
  },
];
