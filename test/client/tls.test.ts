import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Connection } from "../../src/lib/client/connection.js";
import { createAuthority } from "../support/certificates.js";
import { fails, nats, ok } from "../support/cli.js";
import { SAVED_AS, tempFile } from "../support/files.js";
import { greeting, listen, relay } from "../support/listeners.js";
import { monitor, startServer } from "../support/servers.js";

const [ca, stranger] = await Promise.all([createAuthority(), createAuthority()]);
const tlsWith = async (request?, more?) => ({ ...(await ca.issue(request)), timeout: 30, ...more });
const [server, first, mutual, byName, expired, plain] = await Promise.all([
  startServer({ tls: await tlsWith() }),
  startServer({ tls: await tlsWith({}, { handshake_first: true }) }),
  startServer({ tls: await tlsWith({}, { verify: true, ca_file: ca.file }) }),
  startServer({ tls: await tlsWith({ names: ["localhost"] }) }),
  startServer({ tls: await tlsWith({ notAfter: new Date(Date.now() - 1000) }) }),
  startServer(),
]);
const trusting = `--tlsca ${ca.file}`;
const clientFlags = ({ cert_file, key_file }) => `--tlscert ${cert_file} --tlskey ${key_file}`;

describe.concurrent("TLS", () => {
  it.each([
    ["--tlsca", trusting, {}],
    ["NATS_CA", "", { NATS_CA: ca.file }],
    ["the system's store", "", { SSL_CERT_FILE: ca.file }],
    ...Object.entries(SAVED_AS).map(([name, save]) => [
      `a CA file saved with ${name}`,
      `--tlsca ${tempFile("ca.pem", save(readFileSync(ca.file, "utf8")))}`,
      {},
    ]),
  ])("trusts %s", async (_name, flags, env) => {
    expect((await ok(nats(`rtt -s ${server.url} --trace ${flags}`, { env }))).stderr).toContain("over TLS");
  });

  it("goes first when asked, and says when it should have", async () => {
    await ok(nats(`rtt -s ${first.url} ${trusting} --tlsfirst`));
    await fails(
      nats(`rtt -s ${first.url} ${trusting} --timeout 1s`),
      3,
      /greeting failed: no answer within 1s\n.*--tlsfirst/,
    );
    await fails(
      nats(`rtt -s ${server.url} ${trusting} --tlsfirst`),
      3,
      /answered in plaintext\n.*--no-tlsfirst/,
    );
  });

  it("presents a client certificate, and says when one is wanted or refused", async () => {
    const line = `rtt -s ${mutual.url} ${trusting}`;
    await ok(nats(`${line} ${clientFlags(await ca.issue())}`));
    await fails(nats(line), 3, /TLS failed: the server requires a client certificate\n.*--tlscert/);
    await fails(
      nats(`${line} ${clientFlags(await stranger.issue())}`),
      3,
      "TLS failed: the server rejected the client certificate",
    );
  });

  it.each([
    [
      "an unknown authority",
      `-s ${server.url} --tlsca ${stranger.file}`,
      /signed by an unknown authority\n.*--tlsca/,
    ],
    [
      "an expired certificate",
      `-s ${expired.url} ${trusting}`,
      "TLS failed: the server's certificate has expired",
    ],
    [
      "an IP that only localhost is named for",
      `-s ${byName.url} ${trusting}`,
      "is not for 127.0.0.1: it names localhost",
    ],
  ])("refuses %s, unless --tls-insecure, which warns", async (_name, flags, message) => {
    await fails(nats(`rtt ${flags}`), 3, message);
    expect((await ok(nats(`rtt ${flags} --tls-insecure`))).stderr).toMatch(/^nats: warning: --tls-insecure/);
  });

  it("checks each address of a name against that name", async () => {
    await ok(nats(`rtt -s tls://localhost:${byName.port} ${trusting}`));
  });

  it("does not take the common name for a host name", async () => {
    const { port } = await startServer({ tls: await tlsWith({ commonName: "localhost", names: [] }) });
    await fails(
      nats(`rtt -s tls://localhost:${port} ${trusting}`),
      3,
      "is not for localhost: it names no host",
    );
  });

  it("names what is wrong with a file", async () => {
    const [one, other] = [await ca.issue(), await ca.issue()];
    const line = `rtt -s ${server.url}`;
    await fails(nats(`${line} --tlsca ${one.key_file}`), 2, "key.pem holds no PEM certificate");
    await fails(
      nats(`${line} ${clientFlags({ ...one, key_file: other.key_file })}`),
      2,
      "is not the key of the client certificate",
    );
    await fails(nats(`${line} --tlscert ${one.cert_file}`), 2, "Give both --tlscert and --tlskey");
  });
});

it.each([
  ["tls://", "tls", ""],
  ["--tlsca", "nats", trusting],
  ["--tls-insecure", "nats", "--tls-insecure"],
  ["a client certificate", "nats", clientFlags(await ca.issue())],
])("%s never falls back to plaintext", async (_name, scheme, flags) => {
  const wire = await relay(plain.port);
  await fails(
    nats(`rtt -s ${scheme}://me:hunter2@${wire.address} ${flags}`),
    3,
    "TLS failed: the server does not offer TLS",
  );
  expect(wire.received()).toBe("");
});

it("sends no login to a server that asks for TLS and then does not speak it", async () => {
  const fake = await listen((socket) => {
    socket.write(greeting({ tls_required: true }));
    socket.once("data", () => socket.end("PONG\r\nPONG\r\n"));
  });
  await fails(nats(`rtt -s nats://me:hunter2@${fake.address}`), 3, "TLS failed");
  expect(fake.received()).not.toContain("hunter2");
});

it("checks an IP learnt from the cluster against the name that was given", async () => {
  const tls = await tlsWith({ names: ["localhost"] });
  const cluster = (port, routes) => ({ tls, cluster: { name: "c", listen: `127.0.0.1:${port}`, routes } });
  const seed = await startServer(([port]) => cluster(port, []));
  const other = await startServer(([port]) => cluster(port, [`nats://127.0.0.1:${seed.ports[0]}`]));
  await expect.poll(async () => (await monitor(seed, "varz")).connect_urls).toContain(other.address);

  const connection = await Connection.open({ server: `tls://localhost:${seed.port}`, tlsCa: ca.file });
  await connection.roundTrip();
  process.kill(seed.pid, "SIGKILL");
  await expect.poll(() => connection.server.url).toBe(`tls://${other.address}`);
  expect(await connection.roundTrip()).toBeGreaterThan(0);
  connection.close();
});
