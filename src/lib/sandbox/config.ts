import { join } from "node:path";
import type { JsonObject } from "../values/json.js";
import { LOOPBACK } from "./ports.js";
import { type ServerPlan, SYSTEM_ACCOUNT, type Topology } from "./topology.js";

export interface ServerTls {
  certFile: string;
  keyFile: string;
  caFile: string;
  staple: boolean;
}

/** The servers that `server` has a route or a gateway to. */
export function peersOf(
  server: ServerPlan,
  { servers }: Topology,
): { routes: ServerPlan[]; clusters: string[] } {
  if (!server.cluster) return { routes: [], clusters: [] };
  const clusters = new Set(
    servers.flatMap(({ cluster }) => (cluster && cluster !== server.cluster ? [cluster] : [])),
  );
  return {
    routes: servers.filter((other) => other !== server && other.cluster === server.cluster),
    clusters: [...clusters],
  };
}

/** A server's configuration, as the JSON that nats-server also reads. */
export function serverConfig(
  server: ServerPlan,
  topology: Topology,
  directory: string,
  tls?: ServerTls,
): JsonObject {
  const { name, hub, ports } = server;
  const accounts = topology.accounts.map(({ name: account, user, password }) => [
    account,
    { users: [{ user, password }], jetstream: account === SYSTEM_ACCOUNT ? undefined : "enabled" },
  ]);
  return {
    server_name: name,
    listen: address(ports.client),
    http: address(ports.monitor),
    system_account: SYSTEM_ACCOUNT,
    accounts: Object.fromEntries(accounts),
    jetstream: { store_dir: join(directory, name), domain: hub && name },
    // Only the client port has TLS: the links between servers never leave this machine's loopback.
    tls: tls && { cert_file: tls.certFile, key_file: tls.keyFile, ca_file: tls.caFile, timeout: 10 },
    ocsp: tls?.staple ? { mode: "always" } : undefined,
    leafnodes: leafConfig(server, topology),
    ...clusterConfig(server, topology),
  };
}

function address(port: number): string {
  return `${LOOPBACK}:${port}`;
}

function leafConfig(server: ServerPlan, { servers, accounts }: Topology): JsonObject | undefined {
  const { hub } = server;
  if (!hub) return servers.some((other) => other.hub) ? { listen: address(server.ports.leaf) } : undefined;
  const remotes = accounts.map(({ name, user, password }) => ({
    account: name,
    url: `nats://${user}:${password}@${address(hub.ports.leaf)}`,
  }));
  return { remotes };
}

function clusterConfig(server: ServerPlan, topology: Topology): JsonObject {
  const { cluster: name, ports } = server;
  if (!name) return {};
  const membersOf = (cluster: string): ServerPlan[] =>
    topology.servers.filter((other) => other.cluster === cluster);
  const urls = (cluster: string, port: "route" | "gateway"): string[] =>
    membersOf(cluster).map((member) => `nats://${address(member.ports[port])}`);
  const gateways = peersOf(server, topology).clusters.map((other) => ({
    name: other,
    urls: urls(other, "gateway"),
  }));
  return {
    // Its own route is listed too: JetStream takes the number of routes for the size of the cluster.
    cluster: { name, listen: address(ports.route), routes: urls(name, "route") },
    gateway: gateways.length > 0 ? { name, listen: address(ports.gateway), gateways } : undefined,
  };
}
