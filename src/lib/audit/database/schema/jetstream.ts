import {
  type Entity,
  flag,
  integer,
  json,
  limit,
  ON_SERVER,
  seconds,
  sequence,
  tally,
  text,
  texts,
  time,
} from "./column.js";

const IN_ACCOUNT = {
  account: text("Its account", "home.account"),
  account_pk: integer("That account's pk", "home.account_pk"),
  domain: text("Its JetStream domain", "home.domain"),
  lone_server: text("The server that has it, if that is in no cluster", "home.lone_server"),
};

const OF_STREAM = {
  account: IN_ACCOUNT.account,
  stream: text("Its stream"),
  stream_pk: integer("That stream's pk"),
};

const ASSET = {
  created: time("When it was created"),
  cluster: text("The cluster that has it", "site.cluster"),
  raft_group: text("Its Raft group, if it is replicated", "cluster.raft_group"),
  config: json("Its whole configuration, without the servers' own metadata"),
};

const LEADERSHIP = {
  leader: text("The server that leads it; null if none does"),
  peers: integer("Servers that should have a replica"),
  peers_online: integer("How many of those are up"),
};

const REPLICA = {
  is_leader: flag("Whether it leads"),
  is_offline: flag("Whether its server is down"),
  is_current: flag("Whether it has kept up; null without the leader's word", "peer.current"),
  lag: tally("Entries that it is behind; null without the leader's word", "peer.lag"),
};

const CONTENT = {
  messages: integer("Messages that it holds", "state.messages"),
  bytes: integer("Their size, in one replica", "state.bytes"),
  first_seq: sequence("The first one's sequence", "state.first_seq"),
  last_seq: sequence("The last sequence that was given out", "state.last_seq"),
  last_time: time("When the last message was stored", "state.last_ts"),
  num_subjects: tally("Distinct subjects among them", "state.num_subjects"),
  consumers: integer("Its consumers", "state.consumer_count"),
};

const POSITION = {
  delivered_seq: sequence("The stream's sequence up to which it has delivered", "delivered.stream_seq"),
  ack_floor_seq: sequence("The stream's sequence up to which all is acknowledged", "ack_floor.stream_seq"),
};

export const STREAM: Entity = {
  name: "stream",
  noun: "stream, as its leader reports it",
  ident: { ...IN_ACCOUNT, name: text("Its name") },
  opts: {
    ...ASSET,
    subjects: texts("The subjects that it stores", "config.subjects"),
    inbox_subjects: texts("Those of them that match replies to _INBOX"),
    storage: text("file or memory", "config.storage"),
    retention: text("limits, interest or workqueue", "config.retention"),
    discard: text("What gives way at a limit: old or new", "config.discard"),
    replicas: integer("Replicas that it is configured with", "config.num_replicas"),
    max_msgs: limit("Most messages", "config.max_msgs"),
    max_bytes: limit("Most bytes", "config.max_bytes"),
    max_age_seconds: seconds("How long messages stay; 0 for ever", "config.max_age"),
    max_msgs_per_subject: limit("Most messages of one subject", "config.max_msgs_per_subject"),
    max_consumers: limit("Most consumers", "config.max_consumers"),
    duplicate_window_seconds: seconds("How long it remembers message ids", "config.duplicate_window"),
    sealed: flag("Whether it is closed to all change", "config.sealed"),
  },
  stats: {
    ...LEADERSHIP,
    ...CONTENT,
    first_time: time("When the first message was stored", "state.first_ts"),
    num_deleted: tally("Messages removed from between the first and the last", "state.num_deleted"),
  },
};

export const STREAM_REPLICA: Entity = {
  name: "stream_replica",
  noun: "replica of a stream; the figures are null where its server did not report it",
  ident: { ...OF_STREAM, ...ON_SERVER, server: text("The server that has it", "site.server") },
  opts: {},
  stats: { ...REPLICA, ...CONTENT },
};

export const STREAM_SOURCE: Entity = {
  name: "stream_source",
  noun: "mirror or source of a stream, as its leader reports it",
  ident: {
    ...OF_STREAM,
    origin: text("The stream that it copies from", "name"),
    position: integer("Its place among the sources of that name, from 1"),
  },
  opts: {
    is_mirror: flag("Whether it is a mirror"),
    external_api: text("The API prefix of the origin, if that is elsewhere", "external.api"),
  },
  stats: {
    lag: integer("Messages that it is behind"),
    silent_seconds: seconds("Time since the origin was heard from; null if it never was", "active"),
    error: text("Why it cannot copy", "error.description"),
  },
};

export const CONSUMER: Entity = {
  name: "consumer",
  noun: "consumer, as its leader reports it",
  ident: { ...OF_STREAM, ...IN_ACCOUNT, name: text("Its name") },
  opts: {
    ...ASSET,
    is_durable: flag("Whether it has a durable name"),
    deliver_subject: text("Where it pushes to; null for a pull consumer", "config.deliver_subject"),
    filters: texts("The subjects that it is limited to"),
    idle_filters: texts("Those of them that match none of the stream's subjects"),
    ack_policy: text("explicit, all or none", "config.ack_policy"),
    ack_wait_seconds: seconds("How long it waits before it delivers again", "config.ack_wait"),
    max_ack_pending: limit("Most unacknowledged messages", "config.max_ack_pending"),
    max_deliver: limit("Most deliveries of one message", "config.max_deliver"),
  },
  stats: {
    ...LEADERSHIP,
    ...POSITION,
    clock: time("Its server's time of the report, or before 2.10 the epoch"),
    deliveries: sequence("Deliveries that it has made", "delivered.consumer_seq"),
    ack_floor_deliveries: sequence("Deliveries up to the ack floor", "ack_floor.consumer_seq"),
    last_delivery: time("When it last delivered", "delivered.last_active"),
    last_ack: time("When it last had an acknowledgement", "ack_floor.last_active"),
    num_pending: integer("Messages that it has yet to deliver"),
    num_ack_pending: integer("Messages that are delivered and not acknowledged"),
    num_redelivered: integer("Messages that it has delivered more than once"),
    num_waiting: integer("Pull requests that wait"),
    push_bound: flag("Whether a client listens to its pushes"),
    paused: flag("Whether it is paused"),
  },
};

export const CONSUMER_REPLICA: Entity = {
  name: "consumer_replica",
  noun: "replica of a consumer; the figures are null where its server did not report it",
  ident: {
    ...STREAM_REPLICA.ident,
    consumer: text("Its consumer"),
    consumer_pk: integer("That consumer's pk"),
  },
  opts: {},
  stats: { ...REPLICA, ...POSITION },
};

export const RAFT_GROUP: Entity = {
  name: "raft_group",
  noun: "Raft group",
  ident: { account: text("Its account"), domain: text("Its JetStream domain"), name: text("Its name") },
  opts: {
    size: integer("Its peers"),
    quorum: integer("How many of them must be up", "quorum_needed"),
  },
  stats: {
    leader: LEADERSHIP.leader,
    term: integer("Its term, which each election raises"),
    ever_had_leader: flag("Whether it has had a leader since its servers started"),
  },
};

export const RAFT_MEMBER: Entity = {
  name: "raft_member",
  noun: "member of a Raft group",
  ident: { raft_group: text("Its group"), raft_group_pk: integer("That group's pk"), ...ON_SERVER },
  opts: {},
  stats: {
    state: text("LEADER, FOLLOWER, CANDIDATE or CLOSED"),
    committed: sequence("The last entry that it knows to be committed"),
    applied: sequence("The last entry that it has applied"),
    catching_up: flag("Whether it is fetching entries that it missed"),
    wal_bytes: integer("The size of its log", "wal.bytes"),
  },
};
