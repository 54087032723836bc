import type { JsonObject } from "../../../values/json.js";
import { count } from "../../../values/words.js";
import { CONN, GATEWAY, LEAF, ROUTE } from "../schema/links.js";
import type { Loading } from "./loading.js";
import { objectOf, objectsOf, type Site, textOf } from "./site.js";

export async function loadConnections({ stage, census }: Loading, site: Site): Promise<void> {
  let unlisted = 0;
  for await (const { connections, total, offset } of site.pages("connections", "connections")) {
    const listed = objectsOf(connections);
    // CONNZ leaves out the name of the default account.
    for (const conn of listed)
      stage.add(CONN, `${site.server}/${textOf(conn.cid)}`, { account: "$G", ...conn, site });
    unlisted = Number(total) - Number(offset) - listed.length;
  }
  if (unlisted > 0)
    census.addCutShort(site, "connections", `its list ends ${count(unlisted, "connection")} short`);
}

export async function loadRoutes({ stage, census, sites }: Loading, site: Site): Promise<void> {
  for (const route of objectsOf((await site.first("routes", "routes"))?.routes)) {
    // Before 2.10 a route has only the id of its far end.
    const remote =
      textOf(route.remote_name) || sites.find(({ intro }) => intro.id === route.remote_id)?.server;
    stage.add(ROUTE, `${site.server} → ${remote ?? textOf(route.remote_id)}`, { ...route, site, remote });
    if (remote) census.addRoutePeer(site, remote);
  }
}

export async function loadGateways({ stage, census }: Loading, site: Site): Promise<void> {
  const gatewayz = await site.first("gateways", "gateways");
  for (const [direction, arrow] of [
    ["outbound", "→"],
    ["inbound", "←"],
  ] as const) {
    for (const [remote, links] of Object.entries(objectOf(gatewayz?.[`${direction}_gateways`]))) {
      census.hasGateways = true;
      for (const { connection, configured } of objectsOf([links].flat()))
        stage.add(GATEWAY, `${site.server} ${arrow} ${remote}`, {
          ...objectOf(connection),
          configured,
          site,
          remote,
          direction,
        });
    }
  }
}

export async function loadLeafs({ stage }: Loading, site: Site): Promise<void> {
  const leafs = objectsOf((await site.first("leafs", "leafs"))?.leafs);
  const addressOf = ({ ip, port }: JsonObject): string => `${textOf(ip)} ${textOf(port)}`;
  // LEAFZ does not say what is pending, but an account's CONNZ lists its leafs.
  const pending = new Map<string, unknown>();
  for (const account of new Set(leafs.map((leaf) => textOf(leaf.account)))) {
    for await (const { connections } of site.pages("account_connections", undefined, account)) {
      for (const conn of objectsOf(connections))
        if (conn.kind === "Leafnode") pending.set(`${account} ${addressOf(conn)}`, conn.pending_bytes);
    }
  }
  for (const leaf of leafs) {
    const pending_bytes = pending.get(`${textOf(leaf.account)} ${addressOf(leaf)}`);
    stage.add(LEAF, `${site.server} → ${textOf(leaf.name)}`, { ...leaf, site, pending_bytes });
  }
}
