import { readFileSync } from "node:fs";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { beforeAll, describe, expect, it } from "vitest";
import { Connection } from "../../src/lib/client/connection.js";
import { inspectTls } from "../../src/lib/index.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempFile } from "../support/files.js";
import { greeting, listen } from "../support/listeners.js";
import { authority, leaf, ocspResponse, tlsBlock } from "../support/openssl.js";
import { freePort, startServer } from "../support/servers.js";
import { accountTls, brokenServer, responder, verdict } from "../support/tls.js";
import { hasOpenssl, OLD_SERVER } from "../support/tools.js";

const local = (port) => `127.0.0.1:${port}`;

describe.skipIf(!hasOpenssl)("the probe", () => {
  let root, block;
  beforeAll(async () => {
    root = await authority("root");
    block = { ...tlsBlock(await leaf(root)), ca_file: root.file };
  });
  const presenting = ({ file, keyFile }) => `--tlscert ${file} --tlskey ${keyFile}`;

  it("needs no login, and takes its settings from the context", async () => {
    const { port } = await startServer({ tls: block, authorization: { token: "secret" } });
    const context = tempFile(
      "c.json",
      JSON.stringify({ url: `localhost:${port}`, ca: root.file, token: "wrong" }),
    );
    await ok(nats(`--context ${context} a tls`));
  });

  it("sends nothing inside TLS", async () => {
    const keys = { cert: readFileSync(block.cert_file), key: readFileSync(block.key_file) };
    let heard;
    const { port } = await listen((socket) => {
      socket.write(greeting({ tls_required: true, auth_required: true }));
      heard = new tls.TLSSocket(socket, { isServer: true, ...keys }).toArray();
    });
    const { stdout, stderr } = await ok(accountTls(`joe:hunter2@localhost:${port}`, root, "--json --trace"));
    expect(await heard).toEqual([]);
    expect(stdout + stderr).not.toContain("hunter2");
  });

  it("finds a TLS-first server with the flag or without", async () => {
    const { port } = await startServer({ tls: { ...block, handshake_first: true } });
    for (const flags of ["--tlsfirst", ""])
      expect((await verdict(port, root, [], flags)).handshake.tls_first).toBe(true);
  });

  it("says when a server is not TLS-first after all", async () => {
    const { warnings } = await verdict((await startServer({ tls: block })).port, root, [], "--tlsfirst");
    expect(warnings).toMatchObject([{ code: "not_tls_first" }]);
  });

  it("copes with a greeting that comes after its hello", async () => {
    const server = await startServer({ tls: block });
    const { port } = await listen((socket) =>
      socket.once("data", (hello) => {
        const upstream = net.connect(server.port, "127.0.0.1").on("error", () => undefined);
        upstream.write(hello);
        socket.pipe(upstream).pipe(socket);
      }),
    );
    expect(await verdict(port, root, [])).toMatchObject({
      name: server.name,
      handshake: { tls_first: false },
    });
  });

  it.skipIf(!OLD_SERVER)("works on nats-server 2.9", async () => {
    await verdict((await startServer({ tls: block }, { binary: OLD_SERVER })).port, root, []);
  });

  describe("on the other ports", () => {
    const configure =
      (tlsOf) =>
      ([route, gateway, leafnode, websocket]) => ({
        cluster: { name: "c", listen: local(route), tls: tlsOf },
        gateway: { name: "c", listen: local(gateway), tls: tlsOf },
        leafnodes: { listen: local(leafnode), tls: tlsOf },
        websocket: { listen: local(websocket), tls: tlsOf, no_tls: !tlsOf },
        system_account: "SYS",
        accounts: { SYS: {} },
      });

    it("sees the chain of each", async () => {
      const https = await freePort();
      const { ports } = await startServer((free) => ({
        ...configure(block)(free),
        tls: block,
        https: local(https),
      }));
      const ours = presenting(await leaf(root));
      const urls = [
        `nats-route://localhost:${ports[0]}`,
        `wss://localhost:${ports[3]}`,
        `https://localhost:${https}`,
      ];
      await Promise.all([...ports, https, ...urls].map((port) => verdict(port, root, [], ours)));
      const { warnings } = await verdict(ports[0], root, [], `${ours} --all`);
      expect(warnings).toMatchObject([{ code: "no_addresses" }]);
      // Routes and gateways always want a certificate from the other side.
      for (const port of ports.slice(0, 2))
        expect((await verdict(port, root, ["client_certificate_required"])).chains[0].verified).toBe(true);
    });

    it("knows each without TLS", async () => {
      const { port, ports, monitorUrl } = await startServer(configure(undefined));
      const urls = [`ws://localhost:${ports[3]}`, monitorUrl];
      await Promise.all([port, ...ports, ...urls].map((each) => verdict(each, root, ["no_tls"])));
    });
  });

  describe.each([
    ["TLS 1.3", {}],
    ["TLS-first", { handshake_first: true }],
  ])("with mutual TLS over %s", (_name, more) => {
    it("tells a missing certificate from a rejected one, and still shows the chain", async () => {
      const { port } = await startServer({ tls: { ...block, ...more, verify: true } });
      const [good, foreign, lapsed] = await Promise.all([
        leaf(root, { name: "app", to: 3 }),
        leaf(await authority("root")),
        leaf(root, { from: -9, to: -2 }),
      ]);
      const accepted = await verdict(port, root, [], presenting(good));
      expect(accepted).toMatchObject({
        client_certificate: { subject: "CN=app", expiry: "soon" },
        warnings: [{ code: "client_certificate_expiring" }],
      });
      expect((await verdict(port, root, ["client_certificate_required"])).chains[0].verified).toBe(true);
      await verdict(port, root, ["client_certificate_rejected"], `${presenting(foreign)} --timeout 1h`);
      await fails(accountTls(port, root, `${presenting(lapsed)} --timeout 1h`), 7, "which expired at");
    });
  });

  it("does not blame our certificate for a server that checks none and hangs up", async () => {
    const port = await brokenServer(block, { hangsUp: true, maxVersion: "TLSv1.2" });
    expect((await verdict(port, root, ["handshake_failed"])).chains[0].verified).toBe(true);
  });

  it("waits for a server that asks a slow responder about our certificate", async () => {
    const { url } = await responder(() => sleep(600).then(() => ocspResponse(ours, { status: "revoked" })));
    const ours = await leaf(root, { extensions: { authorityInfoAccess: `OCSP;URI:${url}` } });
    const { port } = await startServer({
      tls: { ...block, verify: true, ocsp_peer: { verify: true, ca_timeout: 30 } },
    });
    await verdict(port, root, ["client_certificate_rejected"], presenting(ours));
  });

  it.each([false, true])("says that a server is full; TLS-first: %s", async (handshake_first) => {
    const server = await startServer({ tls: { ...block, handshake_first }, max_connections: 1 });
    const held = await Connection.open({ server: server.url, tlsCa: root.file, tlsFirst: handshake_first });
    await fails(accountTls(server.port, root), 3, "maximum connections exceeded").finally(() => held.close());
  });

  it("tries again at once for a TLS-first server that will not wait", async () => {
    const { port } = await startServer({ tls: { ...block, handshake_first: true, timeout: 0.45 } });
    await verdict(port, root, [], "--timeout 1m");
  });

  it("gives the pin that pinned_certs takes", async () => {
    const [pinned, other] = await Promise.all([leaf(root), leaf(root)]);
    const open = await startServer({ tls: block });
    const pin = (await verdict(open.port, root, [], presenting(pinned))).client_certificate.spki_pin;
    const { port } = await startServer({ tls: { ...block, verify: true, pinned_certs: [pin] } });
    await ok(nats(`-s localhost:${port} --tlsca ${root.file} ${presenting(pinned)} rtt`));
    await verdict(port, root, ["client_certificate_rejected"], `${presenting(other)} --timeout 1h`);
  });

  it("exits 3 for a server that refuses, stays silent or hangs up", async () => {
    const [silent, rude] = await Promise.all([listen(), listen((socket) => socket.end())]);
    await fails(accountTls(await freePort(), root), 3, "connection refused");
    await fails(accountTls(silent.port, root, "--timeout 500ms"), 3, "no answer within 500ms");
    expect((await fails(accountTls(rude.port, root, "-j"), 3, "closed")).json.servers[0].chains).toEqual([]);
  });

  it("is in the library, and gives what --json prints", async () => {
    const { port } = await startServer({ tls: block });
    const report = await inspectTls({ connection: { server: `localhost:${port}`, tlsCa: root.file } });
    expect(report).toEqual((await ok(accountTls(port, root, "--json"))).json);
  });
});
