import { rmSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { gather } from "../../src/lib/index.js";
import { openArchive } from "../support/archives.js";
import { fails, inTerminal, nats, natscli, ok } from "../support/cli.js";
import { tempDirectory, tempPath } from "../support/files.js";
import { gathered, gatherLine } from "../support/gather.js";
import { relay } from "../support/listeners.js";
import { sandbox, sharedSandbox, withJetStream } from "../support/servers.js";
import { hasTerminal, NEW_SERVER, OLD_SERVER, PEER } from "../support/tools.js";

const SERVER_TYPES =
  "accounts connections exp_variables gateways health ipqueues jetstream_info leafs raftz routes subs variables".split(
    " ",
  );
const ACCOUNT_TYPES = "connections info ipqueues jetstream_info leafs raftz subs"
  .split(" ")
  .map((type) => `account_${type}`);
const PROFILES = "allocs block cpu goroutine_1 goroutine_2 heap mutex threadcreate".split(" ");

function addOrders(url, replicas) {
  return withJetStream(url, async ({ addStream, addConsumer, publish }) => {
    await addStream({ name: "ORDERS", subjects: ["orders"], num_replicas: replicas, max_msgs: 10 });
    await addConsumer("ORDERS", "SHIP");
    for (let order = 0; order < 10; order++) await publish("orders", "x");
  });
}

describe("on a cluster", () => {
  const cluster = sharedSandbox({ nodes: 3, accounts: ["SHOP", "IDLE"] });
  const orders = { account: "SHOP", stream: "ORDERS" };
  let archive, result;

  beforeAll(async () => {
    await addOrders(cluster.url, 3);
    const path = tempPath("cluster.zip");
    result = await ok(nats(gatherLine(cluster.systemUrl, path, "--timeout 3s --json")));
    archive = await openArchive(path);
  });

  it("captures every endpoint of every server and account", async () => {
    expect(result.json).toMatchObject({
      path: archive.path,
      counts: { servers: 3, accounts: 4, streams: 1, artifacts: archive.find().length },
      gaps: [],
    });
    for (const server of ["n1", "n2", "n3"]) {
      expect(archive.values("artifact_type", { server, cluster: "c1" })).toEqual(
        [...ACCOUNT_TYPES, ...SERVER_TYPES, "profile", "stream_info"].sort(),
      );
      expect(archive.values("artifact_type", { server, account: "SHOP" })).toEqual([
        ...ACCOUNT_TYPES,
        "stream_info",
      ]);
      expect((await archive.load({ server, artifact_type: "variables" })).data.server_name).toBe(server);
      expect(
        (await archive.load({ server, account: "IDLE", artifact_type: "account_info" })).data.account_name,
      ).toBe("IDLE");
    }
  });

  it("captures each replica, with its configuration and consumers", async () => {
    expect(archive.servers(orders)).toEqual(["n1", "n2", "n3"]);
    expect(await archive.load({ ...orders, server: "n2" })).toMatchObject({
      config: { max_msgs: 10 },
      consumer_detail: [{ name: "SHIP" }],
    });
  });

  it("captures profiles that Go's tools can read", async () => {
    expect(archive.values("profile_name", { server: "n3" })).toEqual(PROFILES);
    const profile = (profile_name) => archive.read(archive.find({ server: "n3", profile_name })[0]);
    expect(gunzipSync(await profile("cpu")).toString()).toContain("nanoseconds");
    expect(String(await profile("goroutine_2"))).toMatch(/^goroutine \d+ \[running\]/);
  });

  it("captures the queues and Raft groups of the system too", async () => {
    expect(Object.keys((await archive.load({ server: "n1", artifact_type: "ipqueues" })).data)).toContain(
      "JetStream API queue",
    );
    expect((await archive.load({ server: "n1", artifact_type: "raftz" })).data.SYS).toHaveProperty("_meta_");
  });

  it("leaves numbers untouched", async () => {
    const { data } = await archive.load({
      server: "n1",
      account: "SHOP",
      artifact_type: "account_jetstream_info",
    });
    expect(data.reserved_storage).toBe(2n ** 64n - 1n);
    const { stdout } = await ok(
      nats(`audit query ${archive.path} --account SHOP --type account_jetstream_info --content -j`),
    );
    expect(stdout).toContain('"reserved_storage": 18446744073709551615');
  });

  it("records how it was made", async () => {
    expect(await archive.metadata()).toMatchObject({
      connected_server_name: "n1",
      connect_url: `nats://127.0.0.1:${cluster.servers[0].port}`,
      omitted: [],
    });
    expect(String(await archive.read(archive.find({ special: "audit_gather_log" })[0]))).toContain(
      "Found server n3",
    );
    expect((await ok(nats(`audit info ${archive.path}`))).stdout).toContain("Gaps: none");
  });

  it.skipIf(!PEER)("has all that natscli's archive has, and natscli finds the same in both", async () => {
    const path = tempPath("theirs.zip");
    await ok(natscli(gatherLine(cluster.systemUrl, path, "--timeout 1s --no-progress")));
    const theirs = await openArchive(path);
    expect(archive.find()).toEqual(expect.arrayContaining(theirs.find()));
    for (const artifact of theirs
      .find({ server: "n1" })
      .filter(({ path }) => path.endsWith(".json") && !/ipqueues|raftz/.test(path))) {
      const [mine, reference] = await Promise.all(
        [archive, theirs].map(async (each) => (await each.readJson(artifact)).data ?? {}),
      );
      const lasting = Object.keys(reference).filter((key) => !/^(connections|subscriptions_list)$/.test(key));
      expect(Object.keys(mine), artifact.path).toEqual(expect.arrayContaining(lasting));
    }

    const outcomes = async (file) =>
      (await ok(natscli(`audit analyze ${file} --json`))).json.checks.map(
        (each) => `${each.check.code} ${each.outcome_string}`,
      );
    const found = await outcomes(archive.path);
    expect(found).toEqual(await outcomes(path));
    expect(
      found.filter((outcome) => outcome.startsWith("JETSTREAM") && !outcome.endsWith("PASS")),
    ).not.toEqual([]);
  });

  it.concurrent.each([
    ["--no-server-endpoints", SERVER_TYPES],
    ["--no-account-endpoints", ACCOUNT_TYPES],
    ["--no-streams", ["stream_info"]],
  ])("%s leaves out just that", async (flag, types) => {
    const narrowed = await gathered(cluster.systemUrl, flag);
    expect(narrowed.values("artifact_type")).toEqual(
      archive.values("artifact_type").filter((type) => ![...types, "profile"].includes(type)),
    );
    expect((await narrowed.metadata()).omitted).toContain(flag.slice("--no-".length));
  });

  it("--no-consumers and --no-details thin the reports out", async () => {
    const thin = await gathered(cluster.systemUrl, "--no-consumers --no-details");
    expect(await thin.load({ ...orders, server: "n1" })).not.toHaveProperty("consumer_detail");
    const subs = { server: "n1", artifact_type: "subs" };
    expect((await thin.load(subs)).data).not.toHaveProperty("subscriptions_list");
    expect((await archive.load(subs)).data).toHaveProperty("subscriptions_list");
  });

  it.each([1, 4])("keeps %i requests in flight, and no more", async (concurrency) => {
    let [inFlight, most] = [0, 0];
    const trace = (line) => {
      // Discovery asks each server one question of its own.
      if (/^(>>>|<<<) (?!.*(PING|\.VARZ))/.test(line))
        most = Math.max(most, (inFlight += line.startsWith(">") ? 1 : -1));
    };
    await gather({
      connection: { server: cluster.systemUrl },
      output: tempPath("a.zip"),
      include: { serverProfiles: false },
      concurrency,
      trace,
    });
    expect(most).toBe(concurrency);
  });

  it("asks for nothing but monitoring endpoints", async () => {
    const wire = await relay(cluster.servers[0].port);
    await gathered(cluster.systemUrl.replace(/\d+$/, wire.port));
    const subjects = [...wire.received().matchAll(/^H?PUB (\S+)/gm)].map(([, subject]) => subject);
    expect(subjects.length).toBeGreaterThan(50);
    expect(subjects.filter((subject) => !/^\$SYS\.REQ\.SERVER\.(PING|\w+\.[A-Z]+Z)$/.test(subject))).toEqual(
      [],
    );
  });

  it("says at once that a user has no system rights, and leaves no file", async () => {
    const path = tempPath("a.zip");
    await fails(nats(gatherLine(cluster.url, path, "--timeout 1h")), 3, /no system rights[^]*system account/);
    expect(() => rmSync(path)).toThrow("ENOENT");
  });

  it("writes to the temporary directory unless told where", async () => {
    const TMPDIR = tempDirectory();
    const { stdout, stderr } = await ok(
      nats(`-s ${cluster.systemUrl} audit gather --no-server-profiles`, { env: { TMPDIR } }),
    );
    expect(stdout).toMatch(
      new RegExp(`^Captured 3 servers.*\nArchive created at: ${TMPDIR}/audit-archive-\\d+.zip\n$`),
    );
    expect(stderr).toBe("");
  });

  it.skipIf(!hasTerminal)("shows a bar on a terminal, unless --no-progress", async () => {
    const show = async (flags) =>
      (
        await ok(
          inTerminal(gatherLine(cluster.systemUrl, tempPath("a.zip"), `--no-server-profiles ${flags}`)).ended,
        )
      ).stdout;
    expect(await show("")).toMatch(/█+ 100% Capturing/);
    expect(await show("--no-progress")).not.toMatch(/[█░]/);
  });
});

it("on a supercluster with leaf nodes, whole or by --cluster", async () => {
  const { systemUrl, servers, url } = await sandbox({ nodes: 2, clusters: 2, leafs: 2 });
  await Promise.all([addOrders(url, 2), addOrders(servers.at(-1).url(), 1)]);
  for (const from of [systemUrl, servers.at(-1).url("SYS")]) {
    const archive = await gathered(from);
    expect(archive.servers()).toEqual(["leaf1", "leaf2", "n1", "n2", "n3", "n4"]);
    expect(archive.servers({ stream: "ORDERS" })).toEqual(["leaf2", "n1", "n2"]);
  }
  expect((await gathered(systemUrl, "--cluster c2")).servers()).toEqual(["n3", "n4"]);
  await fails(nats(gatherLine(systemUrl, tempPath("a.zip"), "--cluster c3")), 4, /Clusters: c1, c2/);
});

it("on a single server with TLS, and with names that are no file names", async () => {
  const accounts = ["with space", "a.b", "../up", "日本語", "Case", "case"];
  const { systemUrl, caFile } = await sandbox({ accounts, tls: true });
  const archive = await gathered(systemUrl, `--tlsca ${caFile}`);
  expect([archive.clusters(), archive.accounts()]).toEqual([
    ["unclustered"],
    ["$G", "SYS", ...accounts].sort(),
  ]);
  for (const account of accounts)
    expect((await archive.load({ account, artifact_type: "account_info" })).data.account_name).toBe(account);
});

describe.each([
  ["2.9", OLD_SERVER, ["exp_variables", "ipqueues", "raftz", "account_ipqueues", "account_raftz", "profile"]],
  ["2.15", NEW_SERVER, []],
])("on servers of %s", (version, serverBinary, lacking) => {
  it.skipIf(!serverBinary)("what they lack is no gap", async () => {
    const { systemUrl, url } = await sandbox({ nodes: 3, serverBinary });
    await addOrders(url, 3);
    const path = tempPath("a.zip");
    await ok(nats(gatherLine(systemUrl, path, "--timeout 3s")));
    const archive = await openArchive(path);
    expect((await archive.metadata()).connected_server_version).toContain(version);
    expect(archive.values("artifact_type", { server: "n3" })).toEqual(
      [...ACCOUNT_TYPES, ...SERVER_TYPES, "profile", "stream_info"]
        .filter((type) => !lacking.includes(type))
        .sort(),
    );
    expect((await archive.load({ server: "n2", stream: "ORDERS" })).consumer_detail).toMatchObject([
      { name: "SHIP" },
    ]);
  });
});
