import { accountOf, type ClientInfo } from "../../monitor/clients.js";
import type { Server } from "../../monitor/endpoints.js";
import { reasonOf } from "../../values/errors.js";
import { groupedBy } from "../../values/order.js";
import { pause } from "../../values/pause.js";
import type { LiveDeployment } from "../live.js";

export interface Share {
  server: Server;
  connections: number;
  /** What each server of its cluster would have, were they even. */
  even: number;
  surplus: ClientInfo[];
}

/** A client that is disconnected comes back to the same cluster, so each is evened out by itself. */
export function sharesOf(
  servers: readonly { server: Server; clients: ClientInfo[] }[],
  only?: string,
): Share[] {
  const clusters = groupedBy(servers, ({ server }) => server.cluster ?? server.id);
  return [...clusters.values()].flatMap((cluster) => {
    const even = Math.ceil(cluster.reduce((sum, { clients }) => sum + clients.length, 0) / cluster.length);
    return cluster.map(({ server, clients }) => ({
      server,
      connections: clients.length,
      even,
      surplus: !only || only === server.name || only === server.id ? clients.slice(even) : [],
    }));
  });
}

/** One after the other, over `span` milliseconds. A client that has left by itself counts as done. */
export async function disconnect(
  deployment: LiveDeployment,
  clients: readonly ClientInfo[],
  span: number,
  signal: AbortSignal,
  onDone: (line: string) => void,
): Promise<{ balanced: number; failures: string[] }> {
  const failures: string[] = [];
  let balanced = 0;
  for (const [index, client] of clients.entries()) {
    if (index > 0) await pause(span / clients.length, signal);
    if (signal.aborted) break;
    const { server, cid } = client;
    const title = `client ${cid} of account ${accountOf(client)} on ${server.name}`;
    const reason = await deployment.ask(server, "KICK", { cid }).then(() => undefined, reasonOf);
    if (reason === undefined) onDone(`Disconnected ${title}`);
    if (reason === undefined || reason.includes("no such client")) balanced++;
    else failures.push(`${title}: ${reason}`);
  }
  return { balanced, failures };
}
