import { type Entity, flag, integer, json, type PlainTable, text, texts, time } from "./column.js";
import {
  CONSUMER,
  CONSUMER_REPLICA,
  RAFT_GROUP,
  RAFT_MEMBER,
  STREAM,
  STREAM_REPLICA,
  STREAM_SOURCE,
} from "./jetstream.js";
import { CONN, GATEWAY, LEAF, ROUTE } from "./links.js";
import { ACCOUNT, CERTIFICATE, META_PEER, QUEUE, SERVER } from "./servers.js";

export const ENTITIES: readonly Entity[] = [
  ...[SERVER, META_PEER, CERTIFICATE, QUEUE, ACCOUNT],
  ...[CONN, ROUTE, GATEWAY, LEAF],
  ...[STREAM, STREAM_REPLICA, STREAM_SOURCE, CONSUMER, CONSUMER_REPLICA, RAFT_GROUP, RAFT_MEMBER],
];

/** The kinds of data that a check can need, each with the artifacts that it comes from. */
export const SOURCES = {
  variables: ["variables"],
  health: ["health"],
  jetstream: ["jetstream_info"],
  connections: ["connections"],
  routes: ["routes"],
  gateways: ["gateways"],
  leafs: ["leafs"],
  queues: ["ipqueues"],
  accounts: ["account_info"],
  account_jetstream: ["account_jetstream_info"],
  raft: ["account_raftz", "raftz"],
  streams: ["stream_info"],
  consumers: ["stream_info"],
} as const;

export type Source = keyof typeof SOURCES;

export const EPOCH = time("The capture that the row is from, by its time in UTC");
export const ENTITY = text("A name for people, as findings give it");
const ENTITY_PK = integer("That entity's pk");

export const EPOCHS: PlainTable = {
  name: "epochs",
  comment: "One row for each capture",
  columns: {
    epoch: EPOCH,
    archive: text("The file that it was read from"),
    only_cluster: text("The one cluster that it was limited to", "metadata.cluster"),
    records_gaps: flag("Whether it says what it lacks, which natscli's archives do not"),
    metadata: json("How it was made; null if it did not finish"),
    is_checked: flag("Whether its findings are in hx.findings"),
  },
};

export const GAPS: PlainTable = {
  name: "gaps",
  comment: "What should be in a capture and is not, as it records that or as its content shows",
  columns: {
    epoch: EPOCH,
    server: text("The server, if its name is known"),
    cluster: text("Its cluster, if that is known"),
    is_absent: flag("Whether the server did not answer at all"),
    artifact_types: texts("The kinds of artifact that are missing or cut short"),
    reason: text("Why"),
  },
};

export const MISSING: PlainTable = {
  name: "missing",
  comment: "The data that a capture lacks of a server that answered, on purpose or not",
  columns: {
    epoch: EPOCH,
    server: text("The server"),
    source: text(`One of ${Object.keys(SOURCES).join(", ")}`),
  },
};

export const BREACHES: PlainTable = {
  name: "breaches",
  comment: "The io.nats.monitor limits in their own metadata that streams and consumers break",
  columns: {
    epoch: EPOCH,
    scope: text("stream or consumer"),
    entity: ENTITY,
    entity_pk: ENTITY_PK,
    is_critical: flag("False for a warning", "isCritical"),
    setting: text("The key in the metadata"),
    problem: text("What is wrong"),
  },
};

export const FINDINGS: PlainTable = {
  name: "findings",
  comment: "What the checks found at each epoch; only the Insights service fills it",
  columns: {
    epoch: EPOCH,
    code: text("The check's code"),
    check_name: text("The check's name"),
    severity: text("fail or warn"),
    entity: ENTITY,
    entity_pk: ENTITY_PK,
    message: text("The finding in words"),
    details: json("The check's own columns", "values"),
  },
};

export const SKIPS: PlainTable = {
  name: "skips",
  comment: "The checks that were skipped at each epoch; only the Insights service fills it",
  columns: { epoch: EPOCH, code: text("The check's code"), reason: text("Why") },
};

export const PLAIN_TABLES: readonly PlainTable[] = [EPOCHS, GAPS, MISSING, BREACHES, FINDINGS, SKIPS];
