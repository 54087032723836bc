// Tables of clients, routes, gateways and leafs.
import { accountOf, type ClientInfo } from "../../monitor/clients.js";
import type { Share } from "../../server/operations/balance.js";
import type { GatewayLink, LeafLink, RouteLink } from "../../server/reports/links.js";
import { groupedBy } from "../../values/order.js";
import { count } from "../../values/words.js";
import { type Column, numbers, shownSpan, sizes, tableOf, topOf, UNKNOWN } from "../columns.js";
import type { Page, Table } from "../table.js";
import { ADDRESS, CLUSTER, SERVER, TRAFFIC } from "./columns.js";

const RTT: Column<{ rtt?: string }> = ["RTT", ({ rtt }) => shownSpan(rtt)];
const UPTIME: Column<{ uptime: string }> = ["Uptime", ({ uptime }) => uptime];
const SUBS = numbers<{ subscriptions: number }>("Subs", ({ subscriptions }) => subscriptions);

/** `owner` is what tells the connections apart: within one account, that is the user. */
export function clientsPage(
  rows: readonly ClientInfo[],
  all: readonly ClientInfo[],
  owner: "Account" | "User",
): Page {
  const clients = tableOf<ClientInfo>(
    topOf(rows, count(all.length, "connection"), all.length),
    [
      ["CID", ({ cid, kind = "Client" }) => (kind === "Client" ? "" : kind.charAt(0)) + String(cid)],
      ["Name", ({ name, mqtt_client }) => name ?? mqtt_client],
      SERVER,
      CLUSTER,
      ADDRESS,
      [owner, (client) => (owner === "User" ? client.authorized_user : accountOf(client))],
      UPTIME,
      ...TRAFFIC,
      SUBS,
      rows.some(({ reason }) => reason) && ["Reason", ({ reason }) => reason],
    ],
    rows,
    all,
  );
  const servers = [...groupedBy(all, ({ server }) => server).values()].map((own) => ({
    ...own[0],
    connections: own.length,
  }));
  if (servers.length < 2) return [clients];
  return [
    clients,
    tableOf<(typeof servers)[number]>(
      "By server",
      [SERVER, CLUSTER, numbers("Connections", ({ connections }) => connections)],
      servers,
    ),
  ];
}

export function routesPage(routes: readonly RouteLink[]): Page {
  // Before 2.10 a route has only the ID.
  const names = new Map(routes.map(({ server }) => [server.id, server.name]));
  return [
    tableOf<RouteLink>(
      count(routes.length, "route"),
      [
        SERVER,
        CLUSTER,
        ["To", ({ remote_name, remote_id }) => remote_name ?? names.get(remote_id) ?? remote_id],
        ["Account", ({ account }) => account],
        ADDRESS,
        ["ID", ({ rid }) => String(rid)],
        UPTIME,
        RTT,
        SUBS,
        sizes("Pending", ({ pending_size }) => pending_size),
        ...TRAFFIC.slice(2),
      ],
      routes,
    ),
  ];
}

export function gatewaysPage(links: readonly GatewayLink[]): Page {
  return [
    tableOf<GatewayLink>(
      count(links.length, "gateway connection"),
      [
        SERVER,
        CLUSTER,
        ["Direction", ({ direction }) => direction],
        ["Gateway", ({ gateway }) => gateway],
        ADDRESS,
        ["ID", ({ cid }) => String(cid)],
        UPTIME,
        RTT,
        sizes("Pending", ({ pending_bytes }) => pending_bytes),
        sizes("Bytes", (link) => (link.direction === "inbound" ? link.in_bytes : link.out_bytes)),
        ["Accounts", ({ accounts }) => String(accounts)],
      ],
      links,
    ),
  ];
}

export function leafsPage(leafs: readonly LeafLink[]): Page {
  return [
    tableOf<LeafLink>(
      count(leafs.length, "leaf connection"),
      [
        SERVER,
        ["Name", ({ name }) => name ?? UNKNOWN],
        ["Account", ({ account }) => account],
        ADDRESS,
        RTT,
        ...TRAFFIC,
        SUBS,
        ["Compression", ({ compression }) => compression ?? UNKNOWN],
        ["Spoke", ({ is_spoke }) => String(is_spoke ?? UNKNOWN)],
      ],
      leafs,
    ),
  ];
}

export function sharesTable(shares: readonly Share[]): Table {
  return tableOf<Share>(
    "Connections that match",
    [
      SERVER,
      CLUSTER,
      numbers("Now", ({ connections }) => connections),
      ["Even Share", ({ even }) => String(even)],
      numbers("To Disconnect", ({ surplus }) => surplus.length),
    ],
    shares,
  );
}
