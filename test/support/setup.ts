import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll } from "vitest";

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 4222), numRuns: 200 });

// Nothing of the user's own connection may reach a test, nor a test reach the user's contexts.
const OURS = /^NATS_(PEER|SERVER_BIN|OLD_SERVER_BIN|NEW_SERVER_BIN)$/;
for (const name of Object.keys(process.env)) {
  if (/^(NATS_|SSL_CERT_|NODE_EXTRA_CA_CERTS$|NO_COLOR$|FORCE_COLOR$)/.test(name) && !OURS.test(name))
    delete process.env[name];
}
const configHome = mkdtempSync(join(tmpdir(), "natsops-test-"));
process.env.XDG_CONFIG_HOME = configHome;
afterAll(() => rmSync(configHome, { recursive: true, force: true }));
