// The connections between servers, one item each.
import type { Client } from "../../monitor/clients.js";
import type { Server } from "../../monitor/endpoints.js";
import type { Gateway, Leaf, Route } from "../../monitor/replies.js";
import type { Member } from "../deployment.js";

export type RouteLink = Route & { server: Server };
export type LeafLink = Leaf & { server: Server };

export interface GatewayLink extends Client {
  server: Server;
  direction: "inbound" | "outbound";
  /** The cluster at the far end. */
  gateway: string;
  accounts: number;
}

export async function routesOf({ server, read }: Member): Promise<RouteLink[]> {
  return ((await read("ROUTEZ")).routes ?? [])
    .map((route) => ({ ...route, server }))
    .sort((a, b) => a.rid - b.rid);
}

export async function leafsOf({ server, read }: Member, account?: string): Promise<LeafLink[]> {
  return ((await read("LEAFZ", { account })).leafs ?? []).map((leaf) => ({ ...leaf, server }));
}

export async function gatewaysOf({ server, read }: Member, name?: string): Promise<GatewayLink[]> {
  const { outbound_gateways, inbound_gateways } = await read("GATEWAYZ", { name, accounts: true });
  const links = (
    direction: GatewayLink["direction"],
    byName: Record<string, Gateway | Gateway[]>,
  ): GatewayLink[] =>
    Object.entries(byName).flatMap(([gateway, each]) =>
      [each]
        .flat()
        .flatMap(({ connection, accounts = [] }) =>
          connection ? { ...connection, server, direction, gateway, accounts: accounts.length } : [],
        ),
    );
  return [...links("outbound", outbound_gateways ?? {}), ...links("inbound", inbound_gateways ?? {})];
}
