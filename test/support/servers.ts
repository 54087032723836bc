import { afterAll, beforeAll, onTestFinished } from "vitest";
import { Ports } from "../../src/lib/sandbox/ports.js";
import { lackInLog, ServerDied, waitUntilReady } from "../../src/lib/sandbox/readiness.js";
import { type Sandbox, startSandbox } from "../../src/lib/sandbox/sandbox.js";
import { Workspace } from "../../src/lib/sandbox/workspace.js";

export { withJetStream } from "../../scripts/seed.js";

/** A sandbox for one test, which must not be concurrent: it would end with whichever test ran last. */
export async function sandbox(options = {}) {
  const started = await startSandbox(options);
  onTestFinished(started.stop);
  return started;
}

/** A sandbox for a whole suite. The object is filled in before the first test. */
export function sharedSandbox(options = {}) {
  const shared = {} as Sandbox;
  beforeAll(async () => void Object.assign(shared, await startSandbox(options)));
  afterAll(() => shared.stop?.());
  return shared;
}

const ports = new Ports();
let workspace;
let serial = 0;
afterAll(async () => (await workspace)?.destroy());

/** A port of ours that nothing listens on. */
export function freePort() {
  return ports.next();
}

/** The accounts of a server that `gather` can be pointed at, as `sys:sys`. */
export const SYSTEM_CONFIG = {
  system_account: "SYS",
  accounts: {
    SYS: { users: [{ user: "sys", password: "sys" }] },
    APP: { users: [{ user: "app", password: "app" }] },
  },
};

/**
 * A real server with a configuration that the sandbox does not offer; it lasts until the test file ends.
 * `config` may be a function of four more free ports.
 */
export async function startServer(config = {}, { binary = process.env.NATS_SERVER_BIN, args = [] } = {}) {
  const space = await (workspace ??= Workspace.create());
  for (let tries = 1; ; tries++) {
    const [port, httpPort, ...more] = await Promise.all(Array.from({ length: 6 }, freePort));
    const name = `s${++serial}`;
    const given = typeof config === "function" ? config(more) : config;
    const whole = {
      server_name: name,
      listen: `127.0.0.1:${port}`,
      ...(!given.https && { http: `127.0.0.1:${httpPort}` }),
      ...given,
      ...(given.jetstream && { jetstream: { store_dir: `${space.directory}/${name}`, ...given.jetstream } }),
    };
    const server = await space.startServer(binary, name, JSON.stringify(whole, null, 2), args);
    try {
      await waitUntilReady(name, server, () => lackInLog(server, "Server is ready"));
    } catch (error) {
      if (error instanceof ServerDied && error.message.includes("already in use") && tries < 3) continue;
      throw error;
    }
    const address = `127.0.0.1:${port}`;
    return {
      ...server,
      name: whole.server_name,
      configPath: `${space.directory}/${name}.conf`,
      port,
      ports: more,
      address,
      url: `nats://${address}`,
      monitorUrl: `http://127.0.0.1:${httpPort}`,
    };
  }
}

/** What a server itself says at an HTTP monitoring endpoint. */
export async function monitor({ monitorUrl }, path) {
  return (await fetch(`${monitorUrl}/${path}`)).json();
}
