// The connections that CONNZ lists.
import { parseDuration } from "../values/duration.js";
import type { Int } from "../values/integer.js";
import { MASK } from "../values/secrets.js";
import { nanosecondsOf, NO_TIME } from "../values/time.js";
import { hasSafeListings, type Server } from "./endpoints.js";

const USER_NKEY = /^U[A-Z2-7]{55}$/;

/** In the order of the servers' numbers for them. */
export const CLIENT_STATES = ["open", "closed", "all"] as const;

/** What a connection of any kind has carried. */
export type Traffic = Record<`${"in" | "out"}_${"msgs" | "bytes"}`, Int>;

export interface Client extends Traffic {
  cid: number;
  kind?: string;
  name?: string;
  mqtt_client?: string;
  ip: string;
  port: number;
  start: string;
  stop?: string;
  last_activity: string;
  uptime: string;
  idle: string;
  rtt?: string;
  lang?: string;
  version?: string;
  /** Left out for the global account. */
  account?: string;
  authorized_user?: string;
  jwt?: string;
  reason?: string;
  pending_bytes: number;
  stalls?: Int;
  subscriptions: number;
  subscriptions_list?: string[];
  subscriptions_list_detail?: { subject: string }[];
}

export interface ClientInfo extends Client {
  server: Server;
}

export function accountOf({ account = "$G" }: Client): string {
  return account;
}

/** A bearer JWT is all it takes to log in, and a signing key can make any JWT one. Unsigned, it is harmless. */
export function unsigned(jwt: string): string {
  return jwt.replace(/[^.]*$/, MASK);
}

/** An older server gives a client's token as its user, and nothing tells the two apart. */
export function safeUser(user: string, version: string): string {
  return hasSafeListings(version) || USER_NKEY.test(user) ? user : MASK;
}

export function withoutCredentials(client: Client, { ver }: Server): Client {
  const { jwt, authorized_user: user } = client;
  return { ...client, jwt: jwt && unsigned(jwt), authorized_user: user && safeUser(user, ver) };
}

/** What the reports rank connections by. */
export const CLIENT_MEASURES = {
  subs: (client) => client.subscriptions,
  "in-bytes": (client) => client.in_bytes,
  "out-bytes": (client) => client.out_bytes,
  "in-msgs": (client) => client.in_msgs,
  "out-msgs": (client) => client.out_msgs,
  uptime: (client) => parseDuration(client.uptime),
  cid: (client) => client.cid,
} satisfies Record<string, (client: Client) => Int>;

/** The orders that CONNZ itself offers, each with the smallest key first. */
export const OPEN_ORDERS = {
  cid: (client) => client.cid,
  start: (client) => nanosecondsOf(client.start),
  subs: (client) => -client.subscriptions,
  pending: (client) => -client.pending_bytes,
  msgs_to: (client) => -client.out_msgs,
  msgs_from: (client) => -client.in_msgs,
  bytes_to: (client) => -client.out_bytes,
  bytes_from: (client) => -client.in_bytes,
  last: (client) => -nanosecondsOf(client.last_activity),
  idle: (client) => nanosecondsOf(client.last_activity),
  uptime: (client) => parseDuration(client.uptime),
  rtt: (client) => -parseDuration(client.rtt ?? "0"),
} satisfies Record<string, (client: Client) => Int | string>;

/** With those that only closed connections can have. */
export const CONNZ_ORDERS = {
  ...OPEN_ORDERS,
  stop: (client) => -nanosecondsOf(client.stop ?? NO_TIME),
  reason: (client) => client.reason ?? "",
} satisfies Record<string, (client: Client) => Int | string>;

export type ConnzOrder = keyof typeof CONNZ_ORDERS;
