import { beforeAll, describe, expect, it } from "vitest";
import { fails, ok, startNats } from "../support/cli.js";
import { authority, DAY, leaf, tlsBlock } from "../support/openssl.js";
import { freePort, monitor, startServer } from "../support/servers.js";
import { accountTls, tlsLine } from "../support/tls.js";
import { hasOpenssl } from "../support/tools.js";
import { eventually } from "../support/wait.js";

describe.skipIf(!hasOpenssl)("with a cluster", () => {
  let root, current, soon, lapsed;
  beforeAll(async () => {
    root = await authority("root");
    // No IP in them, though IPs are what the servers advertise.
    const extensions = { subjectAltName: "DNS:localhost" };
    [current, soon, lapsed] = await Promise.all(
      [90, 3, -2].map((to) => leaf(root, { from: -9, to, extensions })),
    );
  });

  async function cluster(...certificates) {
    const servers = [];
    for (const certificate of certificates) {
      const routes = servers.slice(0, 1).map(({ ports }) => `nats://127.0.0.1:${ports[0]}`);
      const config = ([port]) => ({
        tls: tlsBlock(certificate),
        cluster: { name: "c", listen: `127.0.0.1:${port}`, routes },
      });
      servers.push(await startServer(config));
    }
    await eventually(async () =>
      expect((await monitor(servers[0], "varz")).connect_urls ?? ["itself"]).toHaveLength(servers.length),
    );
    return servers;
  }

  it("--all shows the one node that missed a rotation", async () => {
    const [first, , stale] = await cluster(current, current, lapsed);
    await ok(accountTls(first.port, root));
    const { stdout } = await fails(
      accountTls(first.port, root, "--all"),
      7,
      `${stale.address}: "CN=server" expired`,
    );
    const rows = stdout.split("\n").filter((line) => line.includes("nats://"));
    expect(rows.filter((row) => /│ OK /.test(row))).toHaveLength(2);
    expect(rows.filter((row) => /│ expired .*\(differs\)/.test(row))).toEqual([
      expect.stringContaining(stale.name),
    ]);
    const { json } = await accountTls(first.port, root, "--all --json");
    expect(json.servers.map(({ checked_name }) => checked_name)).toEqual([
      "localhost",
      "localhost",
      "localhost",
    ]);
  });

  it("a silent node is named and exits 6, unless another has a bad verdict", async () => {
    const [first, frozen] = await cluster(current, current);
    process.kill(frozen.pid, "SIGSTOP");
    await fails(accountTls(first.port, root, "--all --timeout 3s"), 6, `${frozen.address}: greeting failed`);
    await fails(accountTls(first.port, root, "--all --timeout 3s --expire-warn 1y"), 7, "expires at");
  });

  it("several servers that are given are each shown, and a closed pipe keeps the verdict", async () => {
    const servers = (await cluster(current, soon)).map(({ port }) => `localhost:${port}`).join();
    expect(
      (await fails(accountTls(servers, root), 7, "expires at")).stdout.match(/^# server: /gm),
    ).toHaveLength(2);
    const unread = startNats(tlsLine(servers, root));
    unread.child.stdout.destroy();
    await fails(unread.ended, 7, "expires at");
  });

  it("--format nagios gives one line, and the plugins' exit codes", async () => {
    const ports = (await cluster(current, soon, lapsed)).map(({ port }) => port);
    const checks = [...ports, await freePort()].map((port) => accountTls(port, root, "--format nagios"));
    const results = await Promise.all([
      ...checks,
      accountTls(ports[0], root, "--format nagios --expire-wran 3d"),
    ]);
    expect(results.map(({ code, stdout }) => [code, /^(\w+) \w+: .*\n$/.exec(stdout)?.[1]])).toEqual([
      [0, "OK"],
      [1, "WARNING"],
      [2, "CRITICAL"],
      [2, "CRITICAL"],
      [3, "UNKNOWN"],
    ]);
    expect(results[0].stdout).toMatch(/ \| 'localhost:\d+ expires'=77\d{5}s;604800:;0:\n/);
  });

  it("--format prometheus exits 0, whatever it reports", async () => {
    const [[{ port }], dead] = await Promise.all([cluster(lapsed), freePort()]);
    const { stdout } = await ok(
      accountTls(`localhost:${port},localhost:${dead}`, root, "--format prometheus"),
    );
    for (const line of stdout.trimEnd().split("\n")) expect(line).toMatch(/^# (HELP|TYPE) |^\w+\{.*\} \d+$/);
    expect(stdout).toContain(`nats_tls_problem{url="nats://localhost:${port}",code="expired"} 1\n`);
    expect(stdout).toContain(`nats_tls_up{url="nats://localhost:${dead}"} 0\n`);
    const end = /expiry_timestamp_seconds\{.*cert="1".*\} (\d+)/.exec(stdout)[1] * 1000;
    expect(Math.round((end - Date.now()) / DAY)).toBe(-2);
  });
});
