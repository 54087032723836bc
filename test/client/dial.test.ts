import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { explainFailure } from "../../src/lib/client/dial/failure.js";
import { parseServers } from "../../src/lib/client/servers.js";
import { createAuthority } from "../support/certificates.js";
import { fails, nats, natscli, ok } from "../support/cli.js";
import { tempFile } from "../support/files.js";
import { greeting, listen, socksProxy } from "../support/listeners.js";
import { freePort, startServer } from "../support/servers.js";
import { PEER } from "../support/tools.js";

const ca = await createAuthority();
const tls = await ca.issue({ names: ["127.0.0.1", "nats.internal"] });
const [server, secure] = await Promise.all([
  startServer(([port]) => ({
    websocket: { listen: `127.0.0.1:${port}`, no_tls: true },
    jetstream: { domain: "hub" },
  })),
  startServer(([port]) => ({ tls, websocket: { listen: `127.0.0.1:${port}`, tls } })),
]);
const [ws, wss] = [`127.0.0.1:${server.ports[0]}`, `127.0.0.1:${secure.ports[0]}`];
const dead = `nats://127.0.0.1:${await freePort()}`;

describe("server URLs", () => {
  it.each([
    ["n1", { scheme: "nats", host: "n1", port: 4222 }],
    ["TLS://[::1]:1", { scheme: "tls", host: "::1", port: 1 }],
    ["wss://h/nats", { port: 443, path: "/nats" }],
    ["nats://t0k%en@h", { login: { token: "t0k%en" } }],
  ])("%s", (url, expected) => {
    expect(parseServers(url)).toMatchObject([expected]);
  });

  it("carry any login that is percent-encoded", () => {
    const text = fc.string({ unit: "grapheme", minLength: 1 });
    fc.assert(
      fc.property(text, text, (user, password) => {
        const url = `nats://${encodeURIComponent(user)}:${encodeURIComponent(password)}@h:1`;
        expect(parseServers(`${url}, other`)).toMatchObject([
          { login: { user, password } },
          { host: "other" },
        ]);
      }),
    );
  });

  it.each(["http://u:hunter2@h", "nats://u:hunter2@h:99999", "nats://u:hunter2@", "nats://u:hunter2,x@h"])(
    "%s is refused without its secret",
    (url) => {
      expect(() => parseServers(url)).toThrow(/^(?!.*hunter2).*not a valid URL/);
    },
  );
});

describe("a failure names its stage", () => {
  it("DNS", async () => {
    const noSuchHost = tempFile(
      "dns.cjs",
      `const dns = require("node:dns");
       const error = Object.assign(new Error("getaddrinfo ENOTFOUND"), { code: "ENOTFOUND" });
       dns.lookup = (...args) => setImmediate(args.at(-1), error);
       dns.promises.lookup = () => Promise.reject(error);`,
    );
    const env = { NODE_OPTIONS: `--require ${noSuchHost}` };
    await fails(
      nats("rtt -s nats.invalid", { env }),
      3,
      "nats://nats.invalid:4222: DNS failed: no such host",
    );
  });

  it("TCP, for each server", async () => {
    await fails(
      nats(`context info --connect -s ${dead},${dead}/x`),
      3,
      /any server: .*TCP failed: connection refused; .*TCP failed/,
    );
  });

  it.each([
    ["silence", () => undefined, /greeting failed: no answer within 1s\n.*--tlsfirst/],
    [
      "another protocol",
      (socket) => socket.write("SSH-2.0-OpenSSH\r\n"),
      "greeting failed: what answered is not a NATS server",
    ],
    [
      "an endless line",
      (socket) => socket.write(Buffer.alloc(2 << 20, "x")),
      "greeting failed: what answered is not",
    ],
    ["a hang-up", (socket) => socket.end(), "greeting failed: the server closed the connection"],
    [
      "a stalled handshake",
      (socket) => socket.write(greeting({ tls_required: true })),
      "TLS failed: no answer within 1s",
    ],
    ["a stalled login", (socket) => socket.write(greeting()), "authentication failed: no answer within 1s"],
  ])("after %s", async (_name, behave, message) => {
    const { address } = await listen(behave);
    const { stdout } = await fails(nats(`rtt -s ${address} --timeout 1s --json`), 3, message);
    expect(JSON.parse(stdout)[0].results[0].error).toContain("failed");
  });

  it("in words, for a TLS alert that we have none for", () => {
    const error = Object.assign(new Error("0A:ssl3_read_bytes"), {
      code: "ERR_SSL_TLSV1_ALERT_PROTOCOL_VERSION",
    });
    expect(explainFailure(parseServers("h")[0], "greeting", error).message).toMatch(
      /TLS failed: tlsv1 alert protocol version$/,
    );
  });
});

describe("several servers", () => {
  it("a dead or silent one does not hold up the next", async () => {
    const silent = await listen();
    await ok(nats(`context info --connect --timeout 1h -s ${dead},${silent.address},${server.url}`));
  });

  it("rtt measures each, and exits 6 when some fail", async () => {
    const { json } = await fails(nats(`rtt -j -s ${dead},${server.url}`), 6, "connection refused");
    expect(json.map(({ results: [{ rtt }] }) => rtt > 0)).toEqual([false, true]);
  });

  it.skipIf(!PEER)("rtt has the JSON of natscli", async () => {
    const shape = ({ stdout }) =>
      JSON.parse(stdout, (key, value) => (["rtt", "time"].includes(key) ? typeof value : value));
    expect(shape(await ok(nats(`rtt -j -s ${server.url}`)))).toEqual(
      shape(await ok(natscli(`rtt -j -s ${server.url}`))),
    );
  });
});

describe("WebSocket", () => {
  it("works with and without TLS", async () => {
    await ok(nats(`rtt -s ws://${ws}`));
    await ok(nats(`rtt -s wss://${wss} --tlsca ${ca.file}`));
  });

  it("is checked and never downgraded, like TCP", async () => {
    await fails(nats(`rtt -s wss://${wss}`), 3, "unknown authority");
    await fails(
      nats(`rtt -s ws://${ws} --tlsca ${ca.file}`),
      3,
      "TLS failed: the server answered in plaintext",
    );
    await fails(nats(`rtt -s ws://${server.address}`), 3, "WebSocket failed");
  });
});

describe("SOCKS5", () => {
  it.each([
    `nats://nats.internal:${server.port}`,
    `tls://nats.internal:${secure.port}`,
    `wss://nats.internal:${secure.ports[0]}`,
  ])("carries connection %#, and resolves its name", async (url) => {
    const proxy = await socksProxy("me:pw");
    await ok(
      nats(`rtt -s ${url}`, {
        env: { NATS_SOCKS_PROXY: `socks5://me:pw@${proxy.address}`, SSL_CERT_FILE: ca.file },
      }),
    );
    expect(proxy.asked).toEqual(["nats.internal"]);
  });

  it("is never bypassed", async () => {
    const proxy = await socksProxy("me:pw");
    await fails(
      nats(`rtt -s ${server.url} --socks-proxy me:wrong@${proxy.address}`),
      3,
      "SOCKS proxy failed",
    );
    proxy.close();
    await fails(
      nats(`rtt -s ${server.url} --socks-proxy ${proxy.address}`),
      3,
      "SOCKS proxy failed: connection refused",
    );
  });
});

it("a JetStream domain or prefix must answer", async () => {
  const line = `context info --connect -s ${server.url} --trace`;
  expect((await ok(nats(`${line} --js-domain hub`))).stderr).toContain(">>> $JS.hub.API.INFO");
  await ok(nats(`${line} --js-api-prefix $JS.hub.API.`));
  await fails(nats(`${line} --js-domain edge`), 4, 'no JetStream answers in domain "edge"');
});

it.each(["0s", "25d", "5"])("a timeout of %s is refused", async (timeout) => {
  await fails(nats(`rtt -s ${server.url}`, { env: { NATS_TIMEOUT: timeout } }), 2, /timeout/i);
});
