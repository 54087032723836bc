import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { openArchive } from "../support/archives.js";
import { fails, NATS, nats, ok, run, shellLine, startNats } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { gatherLine } from "../support/gather.js";
import { relay } from "../support/listeners.js";
import { monitor, sandbox, sharedSandbox, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { eventually } from "../support/wait.js";

/** Gathers, expecting gaps that match `named` on stderr and are the same in the archive. */
async function gatherWithGaps(url, named, flags = "") {
  const path = tempPath("a.zip");
  const { json, stderr } = await fails(
    nats(gatherLine(url, path, `--no-server-profiles --timeout 2s -j --trace ${flags}`)),
    6,
    named,
  );
  const archive = await openArchive(path);
  expect(await archive.gaps()).toEqual(json.gaps);
  const isWhole = (server) =>
    archive.find({ server, artifact_type: "account_subs" }).length === archive.accounts().length;
  return { archive, gaps: json.gaps, stderr, whole: archive.servers().filter(isWhole) };
}

/** A URL that leads to `server`, and does `act` just before the first request that matches. */
async function tripwire(server, request, act) {
  let isArmed = true;
  const wire = await relay(server.port, (text) => {
    if (!isArmed || !request.test(text)) return;
    isArmed = false;
    act(wire);
  });
  return server.url("SYS").replace(/\d+$/, wire.port);
}

describe.each(["SIGSTOP", "SIGKILL"])("a server that gets %s costs only its own artifacts", (signal) => {
  it("before the capture", async () => {
    const { systemUrl, servers } = await sandbox({ nodes: 3 });
    process.kill(servers[2].pid, signal);
    const { archive, gaps, whole } = await gatherWithGaps(
      systemUrl,
      /warning: (server n3|unnamed server): it did not answer, though/,
    );
    expect([whole, gaps.length]).toEqual([["n1", "n2"], 1]);
    expect((await ok(nats(`audit info ${archive.path}`))).stdout).toMatch(/Gap: .*missing: everything/);
    await fails(nats(`audit query ${archive.path} --server-name n3`), 4, "the capture has 1 gap");
  });

  it.each([
    ["another server", 2],
    ["the server that we are connected to", 0],
  ])("during the capture: %s", async (_name, victim) => {
    const { servers } = await sandbox({ nodes: 3, accounts: 20 });
    const url = await tripwire(servers[0], /"APP12"/, () => process.kill(servers[victim].pid, signal));
    const { name } = servers[victim];
    const { gaps, whole } = await gatherWithGaps(url, `warning: server ${name}: `);
    expect(whole).toEqual(["n1", "n2", "n3"].filter((other) => other !== name));
    expect(new Set(gaps.map(({ server }) => server))).toEqual(new Set([name]));
    expect(gaps.flatMap(({ accounts }) => accounts)).toContain("SYS");
  });
});

it("a frozen server is not asked again and again", async () => {
  const { servers } = await sandbox({ nodes: 2, accounts: 100 });
  const url = await tripwire(servers[0], /"APP1"/, () => process.kill(servers[1].pid, "SIGSTOP"));
  const { stderr } = await gatherWithGaps(url, "server n2: it stopped answering", "--concurrency 8");
  const [asked, answered] = [/ >>> /g, / <<< /g].map((arrow) => stderr.match(arrow).length);
  expect(asked - answered).toBeLessThanOrEqual(8);
});

it("a frozen leaf node is named", async () => {
  const { systemUrl, servers } = await sandbox({ leafs: 1 });
  process.kill(servers[1].pid, "SIGSTOP");
  const { whole } = await gatherWithGaps(systemUrl, /server leaf1: .*n1 has a leaf connection to it/);
  expect(whole).toEqual(["n1"]);
});

it("servers that took the quorum with them are named", async () => {
  const { systemUrl, servers } = await sandbox({ nodes: 3 });
  for (const { pid } of servers.slice(1)) process.kill(pid, "SIGKILL");
  await eventually(async () =>
    expect((await monitor(servers[0], "jsz")).meta_cluster.leader).toBeUndefined(),
  );
  const { gaps } = await gatherWithGaps(systemUrl, "the JetStream meta group lists it");
  expect(gaps.map(({ server }) => server).sort()).toEqual(["n2", "n3"]);
});

describe("what only the configuration still tells of", () => {
  const local = (port) => `127.0.0.1:${port}`;

  it("a gateway that is not connected is a gap, and is not waited for", async () => {
    const { address } = await startServer(([own, dead]) => ({
      ...SYSTEM_CONFIG,
      gateway: {
        name: "east",
        listen: local(own),
        gateways: [{ name: "west", url: `nats://${local(dead)}` }],
      },
    }));
    const line = gatherLine(`sys:sys@${address}`, tempPath("a.zip"), "--no-server-profiles --timeout 1h");
    await fails(nats(line), 6, /server of cluster west: .* a gateway to its cluster is configured/);
  });

  it("more routes than servers is a warning", async () => {
    const { address } = await startServer((ports) => ({
      ...SYSTEM_CONFIG,
      cluster: {
        name: "east",
        listen: local(ports[0]),
        routes: ports.map((port) => `nats://${local(port)}`),
      },
    }));
    const line = gatherLine(`sys:sys@${address}`, tempPath("a.zip"), "--no-server-profiles --timeout 1h");
    expect((await ok(nats(line))).stderr).toContain(
      "cluster east is configured with 4 routes but has 1 server",
    );
  });
});

it("a user who may only ping gets one error, and keeps an earlier file", async () => {
  const users = [{ user: "sys", password: "sys", permissions: { publish: "$SYS.REQ.SERVER.PING" } }];
  const { address } = await startServer({ ...SYSTEM_CONFIG, accounts: { SYS: { users } } });
  const path = tempFile("a.zip", "earlier");
  await fails(
    nats(gatherLine(`sys:sys@${address}`, path)),
    3,
    /^nats: error: nothing could be captured: this user may not ask for \w+\nAllow it to publish to .*\n$/,
  );
  expect(readFileSync(path, "utf8")).toBe("earlier");
});

it("a CPU profile that an earlier run left going is waited for", async () => {
  const { systemUrl } = await sandbox();
  const earlier = startNats(gatherLine(systemUrl, tempPath("a.zip"), "--timeout 4s --trace"));
  await earlier.shown('"name":"cpu"');
  earlier.child.kill("SIGKILL");
  const path = tempPath("b.zip");
  await ok(nats(gatherLine(systemUrl, path, "--timeout 5s")));
  expect((await openArchive(path)).find({ profile_name: "cpu" })).toHaveLength(1);
});

describe("one endpoint", () => {
  it("that the user may not ask for is the only gap", async () => {
    const users = [
      { user: "sys", password: "sys", permissions: { publish: { deny: "$SYS.REQ.SERVER.*.CONNZ" } } },
    ];
    const { address } = await startServer({ ...SYSTEM_CONFIG, accounts: { SYS: { users } } });
    const { gaps } = await gatherWithGaps(
      `sys:sys@${address}`,
      "this user may not ask for CONNZ",
      "--no-account-endpoints",
    );
    expect(gaps).toMatchObject([{ artifact_types: ["connections"] }]);

    const unread = startNats(gatherLine(`sys:sys@${address}`, tempPath("a.zip"), "--no-server-profiles"));
    unread.child.stdout.destroy();
    await fails(unread.ended, 6, "this user may not ask for CONNZ");
  });

  it("that the server refuses is the only gap", async () => {
    const wire = await relay((await startServer(SYSTEM_CONFIG)).port, (text) =>
      text.replace('{"all":true}', '{"all":1234}'),
    );
    const { gaps } = await gatherWithGaps(`sys:sys@${wire.address}`, "it refused IPQUEUESZ");
    expect(gaps).toMatchObject([{ artifact_types: ["account_ipqueues", "ipqueues"] }]);
  });

  it("that stays silent is the only gap", async () => {
    const misdirect = (text) => text.replace(/(\.HEALTHZ )_INBOX/, "$1_ELSEWHERE");
    const wire = await relay((await startServer(SYSTEM_CONFIG)).port, misdirect);
    const { gaps } = await gatherWithGaps(`sys:sys@${wire.address}`, "HEALTHZ was not answered");
    expect(gaps).toMatchObject([{ artifact_types: ["health"] }]);
  });
});

describe("on a single server", () => {
  const single = sharedSandbox({ accounts: 50 });

  it("a connection that drops and comes back costs nothing", async () => {
    const url = await tripwire(single.servers[0], /"APP20"/, ({ sockets }) =>
      sockets.forEach((socket) => socket.destroy()),
    );
    const path = tempPath("a.zip");
    expect((await ok(nats(gatherLine(url, path, "--no-server-profiles --trace")))).stderr).toContain(
      "Reconnected",
    );
    expect((await openArchive(path)).find({ artifact_type: "account_info" })).toHaveLength(52);
  });

  it("a connection that is lost for good keeps what there is", async () => {
    const url = await tripwire(single.servers[0], /"APP40"/, (wire) => wire.close());
    const { archive, gaps } = await gatherWithGaps(url, "lost the connection");
    expect(archive.accounts()).toContain("APP1");
    expect(gaps.flatMap(({ accounts }) => accounts)).toContain("APP9");
  });

  async function signalled(signal, path) {
    // A server of its own, as a CPU profile runs on after we have gone.
    const { systemUrl } = await sandbox({ accounts: 50 });
    const running = startNats(gatherLine(systemUrl, path, "--timeout 15s --trace"));
    await running.shown('"name":"cpu"');
    running.child.kill(signal);
    return running.ended;
  }

  it.each(["SIGINT", "SIGTERM"])("%s closes a valid, partial archive", async (signal) => {
    const path = tempPath("a.zip");
    await fails(signalled(signal, path), 6, "server n1: interrupted; missing: profile");
    const archive = await openArchive(path);
    expect(archive.accounts()).toHaveLength(52);
    expect(await archive.gaps()).toMatchObject([{ reason: "interrupted" }]);
  });

  it("kill -9 leaves nothing that looks finished, and an earlier file as it was", async () => {
    const path = tempFile("a.zip", "earlier");
    await signalled("SIGKILL", path);
    expect(readFileSync(path, "utf8")).toBe("earlier");
    expect(readdirSync(dirname(path)).filter((name) => !name.endsWith(".partial"))).toEqual(["a.zip"]);
  });

  it("a disk that fills up leaves nothing, and an earlier file as it was", async () => {
    const path = tempFile("a.zip", "earlier");
    const line = shellLine([...NATS, ...gatherLine(single.systemUrl, path, "--no-server-profiles")]);
    await fails(run(["sh", "-c", `ulimit -f 64; exec ${line}`]), 1, `cannot write ${path}: file too large`);
    expect([readdirSync(dirname(path)), readFileSync(path, "utf8")]).toEqual([["a.zip"], "earlier"]);
  });

  it("stdout is no place for an archive", async () => {
    await fails(nats(gatherLine(single.systemUrl, "-")), 2, "cannot go to stdout");
  });

  it("a place that cannot be written is named before anything is asked", async () => {
    const { stderr } = await fails(
      nats(gatherLine(single.systemUrl, "/no/such/a.zip", "--trace")),
      1,
      "cannot write /no/such/a.zip",
    );
    expect(stderr).not.toContain(">>>");
  });
});
