import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { bareClient, capture, DROP, edited } from "../support/analysis.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempDirectory, tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const shared = sharedSandbox({ clusters: 2, nodes: 2, leafs: 1, accounts: 2 });
const NAMES = ["n1", "n2", "n3", "n4", "leaf1"];
let system, archive;

beforeAll(async () => {
  const [app, edge] = await Promise.all([userAt(shared.url), userAt(shared.servers[4].url())]);
  system = await userAt(shared.systemUrl);
  await app.addStream("ORDERS", { num_replicas: 2 });
  await app.addConsumer("ORDERS", "SHIP");
  await app.fill(5, (n) => [`ORDERS.${n}`, "x"]);
  await edge.addStream("ORDERS", { subjects: ["edge"], storage: "memory" });
  await edge.fill(2, () => ["edge", "x"]);
  await (await bareClient(shared.servers[1].url("APP2"), "quiet")).send("SUB news.* 1");
  await (
    await bareClient(shared.servers[2].url("APP2"), "loud")
  ).send("SUB a 1", "SUB b 2", "PUB c 3", "abc");
  await eventually(async () => {
    const { json } = await ok(system.nats("server stream-check -j"));
    expect(json.map(({ state }) => state.messages)).toEqual([5, 5, 2]);
  });
  archive = await capture(shared.systemUrl);
});

const names = (rows) => rows.map(({ server }) => server.name);
const total = (rows, key) => rows.reduce((sum, row) => sum + row[key], 0);

describe.concurrent.each([
  ["live", (line) => system.nats(`server ${line}`)],
  ["from an archive", (line) => nats(`server ${line} --archive ${archive}`)],
])("%s", (_source, run) => {
  it.each([
    ["ls --sort name -R", names, NAMES.toSorted().reverse()],
    ["ls 2", (rows) => rows.length, 2],
    [
      "report health --account APP1 --stream NONE",
      (rows) => rows.map((row) => row.status_code),
      Array(5).fill(404),
    ],
    ["info n3", (varz) => varz.cluster.name, "c2"],
    [
      "account info APP2",
      ({ account_name, servers }) => [account_name, total(servers, "client_connections")],
      ["APP2", 2],
    ],
    [
      "report mem --cluster c2",
      (usage) =>
        Object.keys(usage)
          .filter((name) => usage[name] > 1e6)
          .sort(),
      ["n3", "n4"],
    ],
    ["report health --host leaf1", (rows) => rows.map(({ status }) => status), ["ok"]],
    [
      "report connections --account APP2 --sort in-bytes --top 1",
      (rows) => rows.map(({ name }) => name),
      ["loud"],
    ],
    [
      "report connections --account APP2 --subject news.today --host n2",
      (rows) => rows.map((row) => row.subscriptions_list),
      [["news.*"]],
    ],
    [
      "report connections --filter Conn.NumSubs==2&&server.cluster=='c2'",
      (rows) => rows.map(({ name }) => name),
      ["loud"],
    ],
    [
      "report accounts APP2 --cluster c2",
      ({ connections, in_bytes, subscriptions }) => [connections, in_bytes, subscriptions],
      [1, 3, 2],
    ],
    ["report routes --host n1", (rows) => [...new Set(rows.map((row) => row.remote_name))], ["n2"]],
    [
      "report gateways --filter-name c1",
      (rows) => names(rows.filter((row) => row.direction === "outbound")),
      ["n3", "n4"],
    ],
    ["report leafnodes --account APP2", names, ["leaf1", "n1"]],
    [
      "report jetstream --account APP1 --leaders",
      (rows) => [
        ...["streams", "streams_led", "consumers_led", "messages"].map((key) => total(rows, key)),
        total(rows, "storage") + total(rows, "memory") - total(rows, "bytes"),
      ],
      [3, 2, 1, 12, 0],
    ],
    [
      "report queues --all --top 0",
      ({ queues }) => queues.some(({ name }) => name.includes("stream 'ORDERS'")),
      true,
    ],
    // The leaf's stream has the same name, and is another.
    [
      "stream-check",
      (rows) => rows.map(({ server, problems }) => [server, ...problems].join()),
      ["n1", "n2", "leaf1"],
    ],
    [
      "consumer-check --consumer SHIP --health",
      (rows) => rows.map(({ health }) => health.status),
      ["ok", "ok"],
    ],
  ])("%s", async (line, pick, expected) => {
    expect(pick((await ok(run(`${line} --json`))).json)).toEqual(expected);
  });

  it.each([
    ["variables --cluster c2", (data) => data.server_name, ["n3", "n4"]],
    [
      "connections --filter-user app2 --filter-account APP2 --filter-empty --subscriptions --cluster c2",
      (data) => data.connections[0].subscriptions_list_detail.length,
      [2],
    ],
    [
      "connections --name n1 --sort subs --offset 1 --limit 2",
      (data) => [
        data.num_connections,
        data.connections[0].subscriptions >= data.connections[1].subscriptions,
      ],
      [[2, true]],
    ],
    [
      "subscriptions --name n2 --filter-account APP2 --filter-subject news.x",
      (data) => data.subscriptions_list.map(({ subject }) => subject),
      [["news.*"]],
    ],
    [
      "gateways 0 c2 --name n1 --filter-account APP2",
      (data) => data.outbound_gateways.c2.accounts.map(({ name }) => name),
      [["APP2"]],
    ],
    [
      "jetstream --leader --cluster leaf1 --streams",
      (data) =>
        data.account_details
          .flatMap((each) => each.stream_detail ?? [])
          .map(({ name, config }) => [name, config]),
      [[["ORDERS", undefined]]],
    ],
    ["raft --account APP1 --cluster c1", (data) => Object.keys(data.APP1).length, [2, 2]],
    ["ipqueue --name n1 --filter recvQ", Object.keys, [["System recvQ", "System recvQ Pings"]]],
  ])("request %s", async (line, pick, expected) => {
    expect((await ok(run(`request ${line}`))).lines.map(({ data }) => pick(data))).toEqual(expected);
  });

  it.each([
    ["info n9", 4, /no server "n9".*\nServers: leaf1, n1/],
    ["account info NOPE", 4, 'has the account "NOPE"'],
    ["report cpu --tags nope", 4, "no server fits"],
  ])("%s exits %i", async (line, code, message) => {
    await fails(run(line), code, message);
  });
});

describe.concurrent("as text", () => {
  it.each([
    ["ls", /5 servers[^]*│ leaf1 +│ leaf1 [^]*│ c1 +│ 2 /],
    ["ping --id --graph", /^N\w{55} \w+ +rtt=[^]*5 replies[^]*█/],
    ["info", /^Server n1[^]*Clusters: c2/],
    ["account info APP1", /Imports[^]*\$JS\.API\.>/],
    // The clients of the other cases count as the global account's until they have logged in.
    ["report accounts --sort conns -R", /^[34] accounts[^]*│ APP2 +│ 4 /],
    ["report connections --top 2", /Top 2 of \d+ connections[^]*By server/],
    ["report cpu", /n4 [█░]{30} [\d.]+%/],
    ["report jetstream", /│ n\d\* [^]*Meta group: 4 peers[^]*leader/],
    ["report health", /5 of the 5 servers that answered/],
    ["report health --account APP1 --stream ORDERS", /2 of the 2 servers that held it/],
    ["report routes", /│ n3 +│ c2 +│ n4 /],
    ["report gateways", /│ n1 +│ c1 +│ outbound +│ c2 /],
    ["report leafnodes", /6 leaf connections/],
    [
      "consumer-check --csv",
      /^Consumer,Stream,Raft,.*\nSHIP,ORDERS,C-R2F-\w+,APP1,APP1,n1\*?,"0 \[1, 5\] \| 0",/,
    ],
  ])("%s", async (line, pattern) => {
    expect((await ok(system.nats(`server ${line}`))).stdout).toMatch(pattern);
  });
});

function leavesOf(value, path = "") {
  if (!value || typeof value !== "object") return [[path, value]];
  return Object.entries(value).flatMap(([key, each]) =>
    leavesOf(each, Array.isArray(value) ? path : `${path}.${key}`),
  );
}

describe.skipIf(!PEER).concurrent("the JSON has all that natscli's has", () => {
  // natscli's own types add empty fields, and servers leave these out whenever they are 0.
  const isSteady = ([path, value]) =>
    value &&
    value !== "0001-01-01T00:00:00Z" &&
    !/\.(lag|max|stalls|inflight|rtt|last_time|last_duration)$/.test(path);
  it.each([
    "ls -j",
    "report mem -j",
    "report connections -j",
    "report accounts -j",
    "account info APP1 -j --host n1",
    "request connz --subscriptions",
    "request jsz --all",
  ])("%s", async (line) => {
    const read = async (command) => leavesOf((await ok(command))[line.includes("-j") ? "json" : "lines"]);
    const theirs = (await read(system.natscli(`server ${line}`))).filter(isSteady);
    const ours = new Map(await read(system.nats(`server ${line}`)));
    expect(theirs.length).toBeGreaterThan(1);
    expect(theirs.filter(([path]) => !ours.has(path))).toEqual([]);
  });
});

describe.concurrent("an archive", () => {
  it("without details, as older natscli's are, still has the streams", async () => {
    const plain = await capture(shared.systemUrl, { include: { details: false } });
    expect((await ok(nats(`server stream-check -j --archive ${plain}`))).json).toHaveLength(3);
    await fails(
      nats(`server report connections --account APP2 --subject a --archive ${plain} --cluster c2`),
      6,
      "does not have the subscriptions",
    );
  });

  it.skipIf(!PEER)("of natscli's has the accounts of its connections", async () => {
    const theirs = tempPath("natscli.zip");
    await ok(system.natscli(`audit gather -o ${theirs} --no-server-profiles --no-streams`));
    const line = "server report connections --account APP2 -j";
    for (const { json } of [await system.nats(line), await nats(`${line} --archive ${theirs}`)])
      expect(json.flatMap(({ name }) => name ?? []).sort()).toEqual(["leaf1", "loud", "quiet"]);
    await fails(
      nats(`server report connections --username app2 --cluster c1 --archive ${theirs}`),
      1,
      "does not have the users",
    );
  });

  it("names what it lacks", async () => {
    const cut = await edited(archive, {
      health: (_data, { server }) => server === "n2" && DROP,
      connections: (data, { server }) => server === "n3" && (data.total = 5000),
    });
    expect(
      (
        await fails(
          nats(`server report health -j --archive ${cut}`),
          6,
          "server n2: the archive has no health",
        )
      ).json,
    ).toHaveLength(4);
    await fails(
      nats(`server report accounts --archive ${cut}`),
      6,
      "server n3: the archive has 1 of its 5000 connections",
    );
  });

  it.each([
    ["report connections --state closed", "only the connections that were open"],
    ["report health --server-only", "only the whole health check"],
    ["report cpu --watch 1", "cannot go with --watch"],
  ])("refuses %s", async (line, message) => {
    await fails(nats(`server ${line} --archive ${archive}`), 2, message);
  });
});

it("tells of a stream that no server has", async () => {
  await fails(system.nats("server stream-check --stream NONE"), 4, "no server has a stream replica of NONE");
});

it("compares the replicas in saved replies", async () => {
  const { lines } = await ok(system.nats("server request jetstream --all"));
  const [stream] = lines[0].data.account_details.find(({ id }) => id === "APP1").stream_detail;
  stream.state.last_seq = 4;
  stream.consumer_detail[0].delivered.stream_seq = 5;
  const input = lines.map((line) => JSON.stringify(line)).join("\r\n");
  const problems = async (noun) =>
    (await ok(nats(`server ${noun}-check --stdin --unsynced -j`, { input }))).json.map((row) => row.problems);
  expect(await problems("stream")).toEqual([["UNSYNCED"], ["UNSYNCED"]]);
  expect(await problems("consumer")).toEqual([
    ["UNSYNCED:DELIVERED_AHEAD_OF_STREAM_SEQ", "UNSYNCED:DELIVERED"],
    ["UNSYNCED:DELIVERED"],
  ]);
  await fails(
    nats("server stream-check --stdin", { input: `${input}\n{"a":1}` }),
    2,
    "line 6: it is not a server's reply",
  );
});

it("saves profiles", async () => {
  const directory = tempDirectory();
  const { json } = await ok(
    system.nats(`server request profile goroutine ${directory} --level 1 --cluster c1 -j`),
  );
  expect(readdirSync(directory)).toHaveLength(2);
  expect(readFileSync(json[0].path, "utf8")).toMatch(/^goroutine profile/);
});

it("exits 6 if fewer answer than expected, and 3 without system rights", async () => {
  await fails(nats(`server ls 6 --archive ${archive}`), 6, "6 servers were expected, and 5 found");
  await fails(nats(`-s ${shared.url} server ls`), 3, "no system rights");
});

it("names a silent server, and prints the others", async () => {
  process.kill(shared.servers[4].pid, "SIGSTOP");
  const [list, one, other, cluster] = await Promise.all(
    ["ls -j", "info leaf1", "info n2", "report cpu --cluster c2"].map((line) =>
      system.nats(`server ${line} --timeout 3s`),
    ),
  );
  process.kill(shared.servers[4].pid, "SIGCONT");
  expect(names((await fails(list, 6, "server leaf1: it did not answer")).json).sort()).toEqual(
    NAMES.slice(0, 4),
  );
  await fails(one, 5, "server leaf1: it did not answer");
  await ok(other);
  expect(cluster.stdout).toMatch("n4");
});
