import { get } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { NatsopsError, reasonOf } from "../values/errors.js";
import { peersOf } from "./config.js";
import { LOOPBACK } from "./ports.js";
import type { ServerPlan, Topology } from "./topology.js";
import type { ServerProcess } from "./workspace.js";

const POLL_EVERY = 25;
const PATIENCE = 60_000;

/** A server ended while it was starting. The message has its last words. */
export class ServerDied extends NatsopsError {
  constructor(name: string, log: string) {
    const lines = log.trim().split("\n");
    super(
      "failed",
      `server ${name} did not start: ${lines.find((line) => line.includes("[FTL]")) ?? lines.at(-1) ?? ""}`,
    );
  }
}

/** Polls `lacking` until it has nothing to name. */
export async function waitUntilReady(
  name: string,
  process: ServerProcess,
  lacking: () => Promise<string | undefined>,
  signal?: AbortSignal,
): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  for (;;) {
    const lack = await lacking().catch(reasonOf);
    signal?.throwIfAborted();
    if (!process.isRunning()) throw new ServerDied(name, await process.log());
    if (lack === undefined) return;
    if (performance.now() > deadline)
      throw new NatsopsError("timeout", `server ${name} did not get ready: ${lack}`);
    await sleep(POLL_EVERY);
  }
}

export async function lackInLog(process: ServerProcess, line: string): Promise<string | undefined> {
  return (await process.log()).includes(line) ? undefined : `it has not logged "${line}"`;
}

function monitor<T>({ ports }: ServerPlan, path: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const request = get(
      { host: LOOPBACK, port: ports.monitor, path, agent: false, signal: AbortSignal.timeout(5000) },
      (response) => {
        resolve(text(response).then((body) => JSON.parse(body) as T));
      },
    );
    request.on("error", reject);
  });
}

interface Meta {
  leader?: string;
  replicas?: { current: boolean; offline?: boolean }[];
}

/** What a server still lacks before a client can rely on the whole topology. */
export async function lackOf(server: ServerPlan, topology: Topology): Promise<string | undefined> {
  const varz = await monitor<{ server_name: string; remotes: number; leafnodes: number }>(server, "/varz");
  if (varz.server_name !== server.name) return "another server has its port";
  const { routes, clusters } = peersOf(server, topology);
  if (varz.remotes < routes.length) return "a route is not up";

  const leafLinks = server.hub ? 1 : topology.servers.filter(({ hub }) => hub === server).length;
  if (varz.leafnodes < leafLinks * topology.accounts.length) return "a leaf connection is not up";
  if (clusters.length > 0) {
    const gatewayz = await monitor<{ outbound_gateways: object }>(server, "/gatewayz");
    if (Object.keys(gatewayz.outbound_gateways).length < clusters.length) return "a gateway is not up";
  }
  if (server.cluster) {
    const { meta_cluster: meta } = await monitor<{ meta_cluster?: Meta }>(server, "/jsz");
    if (!meta?.leader) return "JetStream has no leader";
    const followers = meta.replicas?.filter(({ current, offline }) => current && !offline).length ?? 0;
    const peers = topology.servers.filter(({ cluster }) => cluster).length - 1;
    if (meta.leader === server.name && followers < peers) return "a JetStream peer has not joined";
  }
  const { status, error } = await monitor<{ status: string; error?: string }>(server, "/healthz");
  return status === "ok" ? undefined : (error ?? status);
}
