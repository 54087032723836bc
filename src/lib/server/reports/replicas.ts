// Compares the replicas of each stream and consumer, as each server reports its own.
import type { ClusterInfo, ConsumerInfo, Peer, StreamState } from "../../jetstream/types.js";
import type { Health } from "../../monitor/replies.js";
import { groupedBy, sortedBy } from "../../values/order.js";
import type { Replica } from "./jetstream.js";

export interface ReplicaCheck {
  account: string;
  account_id: string;
  stream: string;
  consumer?: string;
  server: string;
  raft_group: string | null;
  leader: string | null;
  peers: Peer[];
  /** In natscli's words, where it has any. None if it is in sync. */
  problems: string[];
  /** The stream's, on this server. */
  state: StreamState;
  health?: Health;
}

export interface ConsumerCheck
  extends
    ReplicaCheck,
    Pick<
      ConsumerInfo,
      "delivered" | "ack_floor" | `num_${"ack_pending" | "redelivered" | "waiting" | "pending"}`
    > {
  stream_leader: string | null;
}

type Rules<Check> = Record<string, (own: Check, other: Check) => boolean>;

const GROUP_RULES: Rules<ReplicaCheck> = {
  MULTILEADER: (own, other) => own.leader !== null && other.leader !== null && own.leader !== other.leader,
  MULTIGROUP: (own, other) =>
    own.raft_group !== null && other.raft_group !== null && own.raft_group !== other.raft_group,
  LEADER_IS_FOLLOWER: ({ leader, server, peers }) =>
    leader === server && peers.some(({ name }) => name === leader),
  REPLICA_OFFLINE: ({ peers }) => peers.some(({ offline }) => offline),
};

const STREAM_RULES: Rules<ReplicaCheck> = {
  UNSYNCED: (own, other) =>
    (["messages", "first_seq", "last_seq"] as const).some((key) => own.state[key] !== other.state[key]),
  ...GROUP_RULES,
};

function differ(key: "delivered" | "ack_floor"): (own: ConsumerCheck, other: ConsumerCheck) => boolean {
  return (own, other) =>
    own[key].stream_seq !== other[key].stream_seq || own[key].consumer_seq !== other[key].consumer_seq;
}

const CONSUMER_RULES: Rules<ConsumerCheck> = {
  "UNSYNCED:DELIVERED_AHEAD_OF_STREAM_SEQ": ({ delivered, state }) => delivered.stream_seq > state.last_seq,
  "UNSYNCED:ACKFLOOR_AHEAD_OF_STREAM_SEQ": ({ ack_floor, state }) => ack_floor.stream_seq > state.last_seq,
  "UNSYNCED:DELIVERED": differ("delivered"),
  "UNSYNCED:ACK_FLOOR": differ("ack_floor"),
  ...GROUP_RULES,
};

function checkOf(
  { account, account_id, name, server, state }: Replica,
  cluster: ClusterInfo = {},
  group?: string,
): ReplicaCheck {
  return {
    account,
    account_id,
    stream: name,
    server: server.name,
    raft_group: group || cluster.raft_group || null,
    leader: cluster.leader ?? null,
    peers: cluster.replicas ?? [],
    problems: cluster.name && !cluster.leader ? ["LEADERLESS"] : [],
    state,
  };
}

/** Assets of one name in two JetStreams, such as a hub's and a leaf's, have nothing to do with each other. */
function homeOf({ server, cluster }: Replica): string {
  return cluster?.name ? `domain ${server.domain ?? ""}` : `server ${server.name}`;
}

/** `size` is how many replicas its configuration asks for. */
function judged<Check extends ReplicaCheck>(
  checks: readonly (readonly [home: string, Check, size?: unknown])[],
  rules: Rules<Check>,
): Check[] {
  const assets = groupedBy(checks, ([home, { account_id, stream, consumer = "" }]) =>
    [account_id, stream, consumer, home].join("\0"),
  );
  return sortedBy([...assets], ([key]) => key).flatMap(([, group]) =>
    group.map(([, own, size]) => {
      const broken = Object.entries(rules).filter(([, breaks]) =>
        group.some(([, other]) => breaks(own, other)),
      );
      const problems = [...own.problems, ...broken.map(([problem]) => problem)];
      if (group.length < Math.max(own.peers.length + 1, Number(size ?? 1))) problems.push("REPLICA_MISSING");
      return { ...own, problems };
    }),
  );
}

export function checkStreams(replicas: readonly Replica[]): ReplicaCheck[] {
  return judged(
    replicas.map((each) => [
      homeOf(each),
      checkOf(each, each.cluster, each.stream_raft_group),
      each.config?.num_replicas,
    ]),
    STREAM_RULES,
  );
}

export function checkConsumers(replicas: readonly Replica[]): ConsumerCheck[] {
  const checks = replicas.flatMap((stream) => {
    const groups = new Map(stream.consumer_raft_groups?.map(({ name, raft_group }) => [name, raft_group]));
    return (stream.consumer_detail ?? []).map((info) => {
      const {
        name,
        cluster,
        delivered,
        ack_floor,
        num_ack_pending,
        num_redelivered,
        num_waiting,
        num_pending,
      } = info;
      const check = {
        ...checkOf(stream, cluster, groups.get(name)),
        consumer: name,
        stream_leader: stream.cluster?.leader ?? null,
        ...{ delivered, ack_floor, num_ack_pending, num_redelivered, num_waiting, num_pending },
      };
      return [homeOf(stream), check] as const;
    });
  });
  return judged(checks, CONSUMER_RULES);
}
