import { amount, type Check, percent, span } from "../check.js";
import { ownLimits, quorumLost } from "./replication.js";
import { over, usage } from "./sql.js";

const CONSUMER = { scope: "consumer", severity: "warn", needs: ["consumers"] } as const;

export const CONSUMER_CHECKS: Check[] = [
  ownLimits("JETSTREAM_005", "consumer"),
  quorumLost("CONSUMER_101", "consumer"),
  {
    ...CONSUMER,
    code: "CONSUMER_102",
    name: "Consumer replica offline or behind",
    description: "Every replica of every consumer is up and keeps up",
    params: { lag: amount(1000, "Most entries behind the leader") },
    sql: `SELECT consumer_pk AS pk, entity, server, if(is_offline, 'offline', 'behind') AS state, lag
      FROM latest.consumer_replicas WHERE is_offline OR lag > $lag`,
    message: "its replica on {server} is {state}",
    remedy:
      "Start the server, or look at its disk. A replica that takes over from behind delivers messages again.",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_103",
    name: "Unacknowledged near the limit",
    description: "No consumer is held up by max_ack_pending",
    params: { pending: percent(90, "Most use of max_ack_pending") },
    // A limit of one is how order is kept, and is meant to be reached.
    sql: `SELECT pk, entity, num_ack_pending, max_ack_pending
      FROM ${usage("latest.consumers", ["pending", "num_ack_pending", "max_ack_pending"])}
      WHERE max_ack_pending > 1 AND ${over("$pending")}`,
    message: "has {num_ack_pending} of at most {max_ack_pending} messages unacknowledged",
    remedy:
      "See that its clients acknowledge, add more of them, or raise it with: nats consumer edit --max-pending",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_104",
    name: "Many redeliveries",
    description: "Few messages have to be delivered again",
    params: { messages: amount(100, "Most messages that were delivered more than once") },
    sql: "SELECT pk, entity, num_redelivered, ack_wait_seconds FROM latest.consumers WHERE num_redelivered > $messages",
    message: "has redelivered {num_redelivered} messages",
    remedy:
      "Find what its clients fail on. If they are only slow, allow more time with: nats consumer edit --wait",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_105",
    name: "Ack floor far behind",
    description: "No old message holds a consumer's ack floor back",
    params: { deliveries: amount(10_000, "Most deliveries above the ack floor") },
    sql: `SELECT pk, entity, ack_floor_seq, delivered_seq, deliveries - ack_floor_deliveries AS distance
      FROM latest.consumers WHERE num_ack_pending > 0 AND distance > $deliveries`,
    message: "its ack floor, at sequence {ack_floor_seq}, is {distance} deliveries behind",
    remedy:
      "Look at the message after the floor with: nats stream get. Have clients terminate what they cannot handle.",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_106",
    name: "Consumer ahead of its stream",
    description: "No consumer is beyond the end of its stream",
    severity: "fail",
    // A server reads the stream's state a moment before the consumer's, so one that is delivering may seem ahead.
    sql: `SELECT pk, entity, delivered_seq, last_seq FROM latest.consumers
      JOIN (SELECT stream_pk, max(last_seq) AS last_seq FROM latest.stream_replicas GROUP BY stream_pk) USING (stream_pk)
      WHERE delivered_seq > last_seq AND coalesce(last_delivery < clock - INTERVAL 250 MILLISECONDS, true)`,
    message: "is at sequence {delivered_seq}, and its stream ends at {last_seq}",
    remedy: "It passes over all messages up to there. Make it anew, or move it with: nats consumer reset",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_107",
    name: "Filter that matches nothing",
    description: "Every filter matches a subject of its stream",
    sql: "SELECT pk, entity, idle_filters FROM latest.consumers WHERE len(idle_filters) > 0",
    message: "no subject of its stream matches {idle_filters}",
    remedy: "Correct it with: nats consumer edit --filter",
  },
  {
    ...CONSUMER,
    code: "CONSUMER_108",
    name: "Backlog without a reader",
    description: "Every consumer with a backlog has a client",
    params: {
      messages: amount(1000, "Largest backlog without a client"),
      idle: span("30s", "Longest rest between two pulls"),
    },
    sql: `SELECT pk, entity, num_pending, last_delivery FROM latest.consumers
      WHERE num_pending > $messages AND num_waiting = 0 AND NOT push_bound AND NOT paused
        AND (deliver_subject IS NOT NULL OR coalesce(epoch(clock - last_delivery) > $idle, true))`,
    message: "{num_pending} messages wait, and nobody is reading",
    remedy: "Start its clients, or remove it with: nats consumer rm",
  },
];
