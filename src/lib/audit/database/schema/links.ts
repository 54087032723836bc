import { type Entity, flag, integer, ON_SERVER, seconds, tally, text, time, traffic } from "./column.js";

const FAR_END = { ip: text("The address of the far end"), port: integer("The port of the far end") };
const OPENED = { opened: time("When it was opened", "start") };
const PENDING = "Bytes that wait to be sent";
const LOAD = {
  rtt_seconds: seconds("The latest round trip", "rtt"),
  subscriptions: integer("Subscriptions of the far end"),
  ...traffic(),
};

export const CONN: Entity = {
  name: "conn",
  noun: "client connection",
  ident: { ...ON_SERVER, cid: integer("Its number on that server"), ...OPENED },
  opts: {
    account: text("Its account"),
    name: text("The name that the client gave"),
    username: text("Who it logged in as", "authorized_user"),
    kind: text("Client, or what else the server takes it for"),
    type: text("nats, websocket or mqtt"),
    lang: text("The client's library"),
    version: text("That library's version"),
    ...FAR_END,
    tls_version: text("Null in plaintext"),
  },
  stats: {
    last_activity: time("When a message or subscription last passed"),
    pending_bytes: integer(PENDING),
    stalls: tally("Times that it was held up for publishing faster than others read"),
    ...LOAD,
  },
};

export const ROUTE: Entity = {
  name: "route",
  noun: "route connection, as one of its ends sees it",
  ident: { ...ON_SERVER, rid: integer("Its number on that server"), remote_id: text("The far server's id") },
  opts: {
    remote: text("The far server's name"),
    account: text("The one account that it carries, if it is kept for one"),
    is_configured: flag("Whether the configuration names it"),
    compression: text("Its compression"),
    ...FAR_END,
    ...OPENED,
  },
  stats: { pending_bytes: integer(PENDING, "pending_size"), ...LOAD },
};

export const GATEWAY: Entity = {
  name: "gateway",
  noun: "gateway connection, as one of its ends sees it",
  ident: {
    ...ON_SERVER,
    remote: text("The far cluster"),
    direction: text("outbound or inbound"),
    cid: integer("Its number on that server"),
  },
  opts: { is_configured: flag("Whether the configuration names it", "configured"), ...FAR_END, ...OPENED },
  stats: { pending_bytes: integer(PENDING), ...LOAD },
};

export const LEAF: Entity = {
  name: "leaf",
  noun: "leaf connection, as one of its ends sees it",
  ident: {
    ...ON_SERVER,
    remote: text("The far server's name", "name"),
    account: text("Its account"),
    ...FAR_END,
  },
  opts: {
    is_spoke: flag("Whether this end is the leaf, and the far one the hub"),
    compression: text("Its compression"),
  },
  stats: { pending_bytes: integer(PENDING), ...LOAD },
};
