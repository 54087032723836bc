import type { JsonObject } from "../values/json.js";
import { isAtLeast } from "../values/version.js";

/** How a server introduces itself in every monitoring reply. */
export interface Server {
  id: string;
  name: string;
  host?: string;
  tags?: string[];
  /** Its clock, when it answered. */
  time?: string;
  cluster?: string;
  domain?: string;
  ver: string;
  jetstream?: boolean;
}

/** A list that an endpoint hands out by `offset` and `limit`. */
export interface PagedList {
  /** Where in `data` the list is. An empty one is left out. */
  key: string;
  /** The field of `data` that counts the items on this page. */
  countKey?: string;
  /** What the server sorts by. */
  sortKey: (item: JsonObject) => (number | string)[];
  /** Older servers list in an order that changes between calls, so pages would lose items. */
  isSorted: (version: string) => boolean;
  /** Items to ask for at once. Each request makes the server walk the whole list. */
  batch: number;
}

export interface Endpoint {
  /** Older servers lack it, and may answer with silence. */
  since?: string;
  list?: PagedList;
}

/** Whether a server has what 2.10.28 and 2.11.2 brought: sorted JSZ pages, and no tokens in CONNZ. */
export function hasSafeListings(version: string): boolean {
  return isAtLeast(version, "2.11.2") || (isAtLeast(version, "2.10.28") && !isAtLeast(version, "2.11.0"));
}

const table = {
  VARZ: {},
  EXPVARZ: { since: "2.10.16" },
  HEALTHZ: {},
  ROUTEZ: {},
  GATEWAYZ: {},
  LEAFZ: {},
  ACCOUNTZ: {},
  IPQUEUESZ: { since: "2.10.26" },
  RAFTZ: { since: "2.10.26" },
  PROFILEZ: { since: "2.10.0" },
  KICK: { since: "2.10.0" },
  RELOAD: { since: "2.10.0" },
  CONNZ: {
    list: {
      key: "connections",
      countKey: "num_connections",
      sortKey: ({ cid }) => [Number(cid)],
      isSorted: () => true,
      batch: 1024,
    },
  },
  SUBSZ: {
    list: {
      key: "subscriptions_list",
      sortKey: ({ cid, sid, subject }) => [Number(cid), String(sid), String(subject)],
      isSorted: (version) => isAtLeast(version, "2.15.3"),
      batch: 16 * 1024,
    },
  },
  JSZ: {
    list: {
      key: "account_details",
      sortKey: ({ id }) => [String(id)],
      isSorted: hasSafeListings,
      batch: 1024,
    },
  },
} satisfies Record<string, Endpoint>;

export type EndpointName = keyof typeof table;

/** The servers' monitoring endpoints, at `$SYS.REQ.SERVER.<id>.<name>`. */
export const ENDPOINTS: Readonly<Record<EndpointName, Endpoint>> = table;

export function hasEndpoint(server: Server, name: EndpointName): boolean {
  const { since } = ENDPOINTS[name];
  return since === undefined || isAtLeast(server.ver, since);
}

/** Servers refuse to profile for longer. */
const MAX_CPU_PROFILE = 15_000;

/** As in natscli, a CPU profile runs for as long as the timeout is. */
export function cpuProfileTime(timeout: number): number {
  return Math.min(Math.ceil(timeout), MAX_CPU_PROFILE);
}
