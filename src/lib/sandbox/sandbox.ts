import { NatsopsError } from "../values/errors.js";
import { findServerBinary } from "./binary.js";
import { serverConfig } from "./config.js";
import { isolatedEnvironment } from "./environment.js";
import type { KeyType } from "./key-types.js";
import type { SandboxPki } from "./pki.js";
import { LOOPBACK } from "./ports.js";
import { lackInLog, lackOf, ServerDied, waitUntilReady } from "./readiness.js";
import {
  checkShape,
  planTopology,
  type ServerPlan,
  type Shape,
  SYSTEM_ACCOUNT,
  type Topology,
} from "./topology.js";
import { type ServerProcess, Workspace } from "./workspace.js";

/** Another program can take a port between our check and the server's start. */
const MAX_TRIES = 3;

export interface SandboxOptions extends Shape {
  /** TLS on the client ports, from a throwaway authority. */
  tls?: boolean;
  /** The kind of key in the certificates; ECDSA unless given. Implies `tls`. */
  tlsKey?: KeyType;
  /** Staple OCSP responses, from a responder in this process. Implies `tls`. */
  ocsp?: boolean;
  /** The nats-server to run, instead of the one that would be found. */
  serverBinary?: string;
  /** Hears that a server binary is being fetched. Without it, that is a process warning. */
  onNotice?: (message: string) => void;
  /** Abandons the start. */
  signal?: AbortSignal;
}

export interface SandboxServer {
  name: string;
  cluster: string | undefined;
  isLeaf: boolean;
  pid: number;
  port: number;
  /** Its HTTP monitoring endpoints. */
  monitorUrl: string;
  /** A URL with the login of an account; the first user account unless named. */
  url: (account?: string) => string;
}

export interface Sandbox {
  /** The first server, as the first user account. */
  url: string;
  /** The first server, as the system account, `SYS`. */
  systemUrl: string;
  caFile: string | undefined;
  ocspUrl: string | undefined;
  /** The user accounts. */
  accounts: string[];
  servers: SandboxServer[];
  /** Holds the servers' configuration, logs and data. */
  directory: string;
  /** A whole environment for a child process: the sandbox's connection in place of the user's own. */
  env: Record<string, string>;
  /** Ends the servers and deletes the directory. That also happens if this process dies. */
  stop: () => Promise<void>;
}

/** Starts real nats-server processes on loopback, and resolves once the whole topology is ready for use. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  checkShape(options);
  const binary =
    options.serverBinary ??
    (await findServerBinary(options.onNotice ?? ((message) => process.emitWarning(message))));
  for (let tries = 1; ; tries++) {
    try {
      return await launch(binary, options);
    } catch (error) {
      const lostAPort = error instanceof ServerDied && error.message.includes("address already in use");
      if (!lostAPort || tries === MAX_TRIES) throw error;
    }
  }
}

async function launch(binary: string, options: SandboxOptions): Promise<Sandbox> {
  const workspace = await Workspace.create();
  let pki: SandboxPki | undefined;
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= workspace.destroy().finally(() => pki?.close()));

  try {
    const { tls, tlsKey, ocsp = false, signal } = options;
    if (tls || tlsKey || ocsp)
      pki = await (await import("./pki.js")).createPki(workspace, tlsKey ?? "ecdsa", ocsp);
    const topology = await planTopology(options);
    const certificates = await Promise.all(topology.servers.map(async ({ name }) => pki?.issue(name)));
    const running: { plan: ServerPlan; process: ServerProcess }[] = [];

    // Leafs start once their hubs listen, as they would wait a second before trying again.
    for (const [index, plan] of topology.servers.entries()) {
      const hub = running.find((each) => each.plan === plan.hub);
      if (hub)
        await waitUntilReady(
          hub.plan.name,
          hub.process,
          () => lackInLog(hub.process, "Listening for leafnode"),
          signal,
        );
      const config = serverConfig(plan, topology, workspace.directory, certificates[index]);
      running.push({
        plan,
        process: await workspace.startServer(binary, plan.name, JSON.stringify(config, null, 2)),
      });
    }
    await Promise.all(
      running.map(({ plan, process }) =>
        waitUntilReady(plan.name, process, () => lackOf(plan, topology), signal),
      ),
    );

    const scheme = pki ? "tls" : "nats";
    const servers = running.map(({ plan, process }) => describeServer(plan, process.pid, topology, scheme));
    const [url = "", systemUrl = ""] = [servers[0]?.url(), servers[0]?.url(SYSTEM_ACCOUNT)];
    const connection = { NATS_URL: url, NATS_SYS_URL: systemUrl, ...(pki && { NATS_CA: pki.caFile }) };
    return {
      url,
      systemUrl,
      caFile: pki?.caFile,
      ocspUrl: pki?.ocspUrl,
      accounts: topology.accounts.slice(1).map(({ name }) => name),
      servers,
      directory: workspace.directory,
      env: { ...(await isolatedEnvironment(workspace.directory)), ...connection },
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

function describeServer(
  { name, cluster, hub, ports }: ServerPlan,
  pid: number,
  { accounts }: Topology,
  scheme: string,
): SandboxServer {
  return {
    name,
    cluster,
    isLeaf: hub !== undefined,
    pid,
    port: ports.client,
    monitorUrl: `http://${LOOPBACK}:${ports.monitor}`,
    url(account) {
      const login = account === undefined ? accounts[1] : accounts.find((each) => each.name === account);
      if (!login) throw new NatsopsError("not-found", `the sandbox has no account "${account ?? ""}"`);
      return `${scheme}://${login.user}:${login.password}@${LOOPBACK}:${ports.client}`;
    },
  };
}
