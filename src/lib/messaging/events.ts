// The advisories and metrics that servers publish.
import { isObject, type JsonObject, parseJsonDocument } from "../values/json.js";
import { readPath } from "../jetstream/config/json.js";

export const SERVER_EVENTS = [
  "$SYS.ACCOUNT.*.CONNECT",
  "$SYS.ACCOUNT.*.DISCONNECT",
  "$SYS.SERVER.*.CLIENT.AUTH.ERR",
];

const CONSUMER = "{stream} > {consumer}";
const CLIENT = "{client.user} at {client.host} in account {client.acc}";

/** By the last word of the type. `{path}` is a value of the event. */
const HEADLINES = new Map(
  Object.entries({
    client_connect: `Client connected to {server.name}: ${CLIENT}`,
    client_disconnect: `Client left {server.name} ({reason}): ${CLIENT}`,
    account_connections: "Account {acc} has {conns} connections on {server.name}",
    service_latency: "A service answered with status {status}",
    api_audit: `API request {subject} by ${CLIENT}`,
    api_limit_reached: "JetStream API limit reached: {server} dropped {dropped} requests from its queue",
    stream_action: "Stream {stream}: {action}",
    stream_leader_elected: "Stream {stream} is now led by {leader}",
    stream_quorum_lost: "Stream {stream} has lost its quorum",
    stream_batch_abandoned: "Stream {stream} abandoned batch {batch}: {reason}",
    snapshot_create: "Backup of stream {stream} began",
    snapshot_complete: "Backup of stream {stream} ended",
    restore_create: "Restore of stream {stream} began",
    restore_complete: "Restore of stream {stream} ended",
    consumer_action: `Consumer ${CONSUMER}: {action}`,
    consumer_leader_elected: `Consumer ${CONSUMER} is now led by {leader}`,
    consumer_quorum_lost: `Consumer ${CONSUMER} has lost its quorum`,
    consumer_pause: `Consumer ${CONSUMER} is paused: {paused}`,
    consumer_group_pinned: `Consumer ${CONSUMER} pinned a client to group {group}`,
    consumer_group_unpinned: `Consumer ${CONSUMER} unpinned group {group}: {reason}`,
    consumer_ack: `Message {stream_seq} of ${CONSUMER} was acknowledged`,
    max_deliver: `Message {stream_seq} of ${CONSUMER} was given up after {deliveries} deliveries`,
    nak: `Message {stream_seq} of ${CONSUMER} was handed back`,
    terminated: `Message {stream_seq} of ${CONSUMER} was terminated`,
    domain_leader_elected: "JetStream is now led by {leader}",
    server_out_of_space: "Server {server} is out of storage",
    server_removed: "Server {server} was removed from JetStream",
  }),
);

/** Undefined for what is not an object. */
export function parseEvent(data: Buffer): JsonObject | undefined {
  try {
    const event = parseJsonDocument(data.toString());
    return isObject(event) ? event : undefined;
  } catch {
    return undefined;
  }
}

export function typeOf({ type }: JsonObject): string {
  return typeof type === "string" ? type : "";
}

export function headlineOf(event: JsonObject, subject: string): string {
  const headline = HEADLINES.get(typeOf(event).replace(/.*\./, ""));
  if (!headline) return `${typeOf(event) || "Event"} on ${subject}`;
  return headline.replace(/\{([\w.]+)\}/g, (_whole, path: string) => {
    const value = readPath(event, path);
    return ["string", "number", "bigint", "boolean"].includes(typeof value) ? String(value) : "?";
  });
}

/** In CloudEvents 1.0, with natscli's attributes. */
export function asCloudEvent(event: JsonObject): JsonObject {
  const [, , area, subject, version, name] = typeOf(event).split(".");
  return {
    type: event.type,
    time: event.timestamp,
    id: event.id,
    source: `urn:nats:${area ?? "unknown"}`,
    dataschema: name && `https://nats.io/schemas/${[area, subject, version, name].join("/")}.json`,
    specversion: "1.0",
    subject,
    data: event,
  };
}
