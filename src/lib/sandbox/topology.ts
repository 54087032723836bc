import { randomBytes } from "node:crypto";
import { usageError } from "../values/errors.js";
import { Ports } from "./ports.js";

export const SYSTEM_ACCOUNT = "SYS";
export const MAX_SERVERS = 50;
export const MAX_ACCOUNTS = 10_000;

export interface Shape {
  /** Servers in each cluster; 1 unless given. */
  nodes?: number;
  /** Clusters, joined by gateways; 1 unless given. */
  clusters?: number;
  /** Leaf nodes, each with all the accounts and a JetStream domain named after it. */
  leafs?: number;
  /** How many user accounts, or their names; 1 unless given. */
  accounts?: number | readonly string[];
}

export interface AccountPlan {
  name: string;
  user: string;
  password: string;
}

export interface ServerPlan {
  name: string;
  /** Absent for a server that stands alone, and for a leaf. */
  cluster?: string;
  /** The server that this leaf connects to. */
  hub?: ServerPlan;
  ports: Record<"client" | "monitor" | "route" | "gateway" | "leaf", number>;
}

export interface Topology {
  /** The system account comes first. */
  accounts: AccountPlan[];
  servers: ServerPlan[];
}

export function checkShape({ nodes = 1, clusters = 1, leafs = 0, accounts = 1 }: Shape): void {
  const accountCount = typeof accounts === "number" ? accounts : accounts.length;
  if (
    ![nodes, clusters, leafs + 1, accountCount].every((amount) => Number.isInteger(amount) && amount >= 1)
  ) {
    throw usageError("a sandbox needs a whole number of nodes, clusters and accounts, at least one of each");
  }
  if (nodes * clusters + leafs > MAX_SERVERS)
    throw usageError(`a sandbox has ${MAX_SERVERS} servers at most`);
  if (accountCount > MAX_ACCOUNTS) throw usageError(`a sandbox has ${MAX_ACCOUNTS} accounts at most`);
  if (typeof accounts !== "number" && new Set([SYSTEM_ACCOUNT, ...accounts]).size <= accounts.length) {
    throw usageError(`account names must differ from each other and from ${SYSTEM_ACCOUNT}`);
  }
}

export async function planTopology({
  nodes = 1,
  clusters = 1,
  leafs = 0,
  accounts = 1,
}: Shape): Promise<Topology> {
  const free = new Ports();
  const ports = async (): Promise<ServerPlan["ports"]> => ({
    client: await free.next(),
    monitor: await free.next(),
    route: await free.next(),
    gateway: await free.next(),
    leaf: await free.next(),
  });

  const servers: ServerPlan[] = [];
  const hubs = nodes * clusters;
  for (let index = 0; index < hubs; index++) {
    const cluster = hubs > 1 ? `c${Math.floor(index / nodes) + 1}` : undefined;
    servers.push({ name: `n${index + 1}`, cluster, ports: await ports() });
  }
  for (let index = 0; index < leafs; index++) {
    servers.push({ name: `leaf${index + 1}`, hub: servers[index % hubs], ports: await ports() });
  }

  const names =
    typeof accounts === "number"
      ? Array.from({ length: accounts }, (_, index) => `APP${index + 1}`)
      : accounts;
  const logins = [SYSTEM_ACCOUNT, ...names].map((name, index) => ({
    name,
    user: index === 0 ? "sys" : `app${index}`,
    password: randomBytes(8).toString("hex"),
  }));
  return { accounts: logins, servers };
}
