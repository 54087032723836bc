// The columns are natscli's, for those who read its CSV.
import type { Position } from "../../jetstream/types.js";
import type { ConsumerCheck, ReplicaCheck } from "../../server/reports/replicas.js";
import type { Int } from "../../values/integer.js";
import type { Column } from "../columns.js";
import { errorsOf } from "./health.js";

const PLACE: Column<ReplicaCheck>[] = [
  ["Raft", ({ raft_group }) => raft_group ?? undefined],
  ["Account", ({ account }) => account],
  ["Account ID", ({ account_id }) => account_id],
  ["Node", ({ server, leader }) => server + (server === leader ? "*" : "")],
];

const STANDING: Column<ReplicaCheck>[] = [
  ["Status", ({ problems }) => problems.join(", ") || "IN SYNC"],
  ["Leader", ({ leader }) => leader ?? undefined],
];

/** Only the leader knows who is behind. */
const PEERS: Column<ReplicaCheck> = [
  "Peers",
  ({ peers, server, leader }) =>
    peers
      .map(
        ({ name, current, offline }) =>
          name + (offline ? " (offline)" : current || server !== leader ? "" : " (behind)"),
      )
      .join(", "),
];

export const HEALTH: Column<ReplicaCheck> = [
  "Health",
  ({ health }) => health && [health.status, ...errorsOf(health)].join(": "),
];

function ofState(head: string, amountOf: (state: ReplicaCheck["state"]) => Int): Column<ReplicaCheck> {
  return [head, ({ state }) => String(amountOf(state))];
}

export const STREAM_COLUMNS: Column<ReplicaCheck>[] = [
  ["Stream Replica", ({ stream }) => stream],
  ...PLACE,
  ofState("Messages", (state) => state.messages),
  ofState("Bytes", (state) => state.bytes),
  ofState("Subjects", (state) => state.num_subjects ?? 0),
  ofState("Deleted", (state) => state.num_deleted ?? 0),
  ofState("Consumers", (state) => state.consumer_count),
  ofState("First", (state) => state.first_seq),
  ofState("Last", (state) => state.last_seq),
  ...STANDING,
  PEERS,
];

function position({ stream_seq, consumer_seq }: Position, between = ""): string {
  return `${stream_seq}${between} | ${consumer_seq}`;
}

export const CONSUMER_COLUMNS: Column<ConsumerCheck>[] = [
  ["Consumer", ({ consumer }) => consumer],
  ["Stream", ({ stream }) => stream],
  ...PLACE,
  [
    "Delivered (S,C)",
    ({ delivered, state }) => position(delivered, ` [${state.first_seq}, ${state.last_seq}]`),
  ],
  ["ACK Floor (S,C)", ({ ack_floor }) => position(ack_floor)],
  [
    "Counters",
    (each) =>
      `(ap:${each.num_ack_pending}, nr:${each.num_redelivered}, nw:${each.num_waiting}, np:${each.num_pending})`,
  ],
  ...STANDING,
  ["Stream Cluster Leader", ({ stream_leader }) => stream_leader ?? undefined],
  PEERS,
];
