import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { bench, interrupt, startBench } from "../support/bench.js";
import { fails, nats, natscli, ok, start, words } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { createOperator } from "../support/operator.js";
import { monitor, sandbox, startServer } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts();

describe.each(["wire", "client"])("the %s engine", (engine) => {
  const run = (user, line) => bench(user, `${line} --engine ${engine}`);

  it("publishes and receives what the server counts", async () => {
    const { url, servers } = await sandbox();
    const user = await userAt(url);
    const subscribers = await startBench(user, `sub a --msgs 30001 --clients 2 --engine ${engine}`);
    const published = await run(user, "pub a --msgs 30001 --clients 3 --size 100");
    expect(published).toMatchObject({
      engine,
      msgs: 30_001,
      bytes: 3_000_100,
      errors: 0,
      latency: { samples: 30_001 },
    });
    expect(published.clients.map(({ msgs }) => msgs)).toEqual([10_001, 10_000, 10_000]);
    expect(published.msgs_per_sec).toBeCloseTo(30_001 / published.seconds);
    expect((await ok(subscribers.ended)).json).toMatchObject({
      msgs: 60_002,
      bytes: 6_000_200,
      latency: null,
    });
    expect(await monitor(servers[0], "varz")).toMatchObject({
      in_msgs: 30_001,
      in_bytes: 3_000_100,
      out_msgs: 60_002,
    });
  });

  it("stores with each kind of publisher, and reads back with each kind of reader", async () => {
    const user = await newUser();
    for (const kind of ["sync", "async", "atomic --batch 7", "fast --batch 9"])
      expect(
        await run(user, `js pub ${kind} s --create --dedup --clients 2 --msgs 250 --size 10`),
        kind,
      ).toMatchObject({ msgs: 250, bytes: 2500 });
    expect((await user.info("benchstream")).state.messages).toBe(1000);

    await user.addConsumer("benchstream", "own");
    const readers = [
      "ordered --batch 64",
      "consume --consumer own --clients 3",
      "get sync",
      "get batch --batch 300",
    ];
    for (const result of await Promise.all(
      [...readers, "fetch --batch 30 --doubleack"].map((kind) => run(user, `js ${kind} --msgs 900`)),
    ))
      expect(result, result.workload).toMatchObject({ msgs: 900, bytes: 9000 });
    expect(await user.info("benchstream.own")).toMatchObject({ num_pending: 100, num_ack_pending: 0 });
    expect((await user.api("CONSUMER.NAMES.benchstream")).consumers).toEqual(["own"]);
  });
});

describe.concurrent("a workload", () => {
  it("gives each client its own subjects, and sends the payload and the headers", async () => {
    const user = await newUser();
    await user.addStream("S");
    const { bytes } = await bench(
      user,
      `pub S --multisubject --multisubjectmax 50 --clients 2 --msgs 40 -H A:b --payload ${tempFile("body", "süß")}`,
    );
    const { state } = await eventually(async () => {
      const info = await user.api("STREAM.INFO.S", { subjects_filter: ">" });
      expect(info.state.messages).toBe(40);
      return info;
    });
    expect([bytes, Object.keys(state.subjects).sort()]).toEqual([
      200,
      [...Array(40).keys()].map((n) => `S.${String(n).padStart(2, "0")}`),
    ]);
    const { hdrs, data } = (await user.api("STREAM.MSG.GET.S", { seq: 1 })).message;
    expect([atob(hdrs), String(Buffer.from(data, "base64"))]).toEqual(["NATS/1.0\r\nA: b\r\n\r\n", "süß"]);
  });

  it("writes and reads keys", async () => {
    const user = await newUser();
    await bench(user, "kv put --msgs 90 --randomize 10 --history 2 --storage memory");
    expect(await user.info("KV_benchbucket")).toMatchObject({
      config: { storage: "memory", max_msgs_per_subject: 2 },
      state: { last_seq: 90 },
    });
    await bench(user, "kv put --msgs 100 --clients 3 --purge --size 5");
    expect(
      (await fails(user.nats("bench kv get --msgs 103 -j"), 1, "404 Message Not Found (3×)")).json,
    ).toMatchObject({ msgs: 100, bytes: 500, errors: 3 });
  });

  it("pulls large messages within a bound of bytes, and only those of its filter", async () => {
    const user = await newUser();
    await user.addStream("benchstream", { storage: "memory", allow_direct: true });
    await user.fill(1, () => ["benchstream.small", "x"]);
    await bench(user, "js pub async benchstream.big --msgs 90 --size 1000KB --batch 4");
    for (const kind of ["ordered", "fetch", "get batch"])
      expect((await bench(user, `js ${kind} --msgs 90 --filter benchstream.big`)).bytes).toBe(90 * 1_024_000);
  });

  it("serves as a micro service, with a rest at each request", async () => {
    const user = await newUser();
    const service = await startBench(user, "service serve s --sleep 5ms");
    const { latency } = await bench(user, "service request s --msgs 20 --clients 2");
    expect(latency.min).toBeGreaterThan(4000);
    const { endpoints } = JSON.parse((await user.connection.request("$SRV.STATS.nats-bench-service")).data);
    expect([endpoints[0].num_requests, (await ok(interrupt(service))).json.msgs]).toEqual([20, 20]);
  });

  it.each([
    ["--subs 3", 15_000],
    ["--subs 3 --queue q", 5000],
  ])("pubsub %s accounts for every message", async (flags, expected) => {
    const result = await bench(await newUser(), `pubsub a --pubs 2 --msgs 5000 --threads 2 ${flags}`);
    expect(result).toMatchObject({
      threads: 2,
      msgs: expected,
      latency: { samples: expected },
      delivery: { published: 5000, expected, lost: 0, duplicated: 0 },
    });
  });

  it("compares scenarios, in pubsub and against a service", async () => {
    const user = await newUser();
    const service = await startBench(user, "service serve s");
    for (const [line, stamp] of [
      ["pubsub a", 16],
      ["service request s", 0],
    ]) {
      const { scenarios } = await bench(
        user,
        `${line} --scenario all --msgs 50 --size 1KB --payload ${tempFile("f", "x".repeat(300))}`,
      );
      const by = Object.fromEntries(
        scenarios.map(({ scenario, bytes, stages }) => [scenario, { size: bytes / 50 - stamp, ...stages }]),
      );
      expect([by.emptybytes.size, by.random.size, by.file.size, by["file.encrypted"].size]).toEqual([
        1024, 1024, 300, 328,
      ]);
      expect(by.protobuf.size).toBeLessThan(by.json.size * 0.7);
      expect([
        by.json.decode > 0,
        by.json.decrypt,
        by["json.encrypted"].encrypt > 0,
        by["json.encrypted"].decrypt > 0,
      ]).toEqual([true, 0, true, true]);
    }
    await fails(
      user.nats("bench service request s --msgs 2 -H Bench-Scenario:json.encrypted"),
      1,
      "the service failed: cannot decode it (2×)",
    );
    await fails(interrupt(service), 1, "could not be decoded");
  });
});

it("latency goes from one server to another, over TLS", async () => {
  const { servers, caFile } = await sandbox({ nodes: 2, tls: true });
  const [file, [a, b]] = [tempPath("h"), servers.map((server) => server.url())];
  const { json } = await ok(
    nats(`lat -s ${a} --server-b ${b} --tlsca ${caFile} --rate 400 --duration 250ms --histogram ${file} -j`),
  );
  expect(json).toMatchObject({ msgs: 100, bytes: 800, delivery: { lost: 0 } });
  expect(readFileSync(`${file}.histogram`, "utf8")).toMatch(/Total count\s+=\s+100\]/);
  expect(
    (await monitor(servers[1], "connz?state=closed")).connections.map(({ out_msgs }) => out_msgs >= 100),
  ).toContain(true);
});

it("the wire engine logs in with credentials, and over WebSocket", async () => {
  const operator = createOperator();
  const { ports, url } = await startServer(([port]) => ({
    ...operator.config,
    websocket: { listen: `127.0.0.1:${port}`, no_tls: true },
  }));
  const creds = tempFile("a.creds", operator.user("APP", "alice").creds);
  await ok(nats(`-s ws://127.0.0.1:${ports[0]} --creds ${creds} bench pubsub a --msgs 2000`));
  await fails(nats(`-s ${url} bench pub a --clients 2`), 3, /cannot log in .*Authorization Violation/);
});

it("JetStream is reached through a domain", async () => {
  const { url, servers } = await sandbox({ leafs: 1 });
  const hub = await userAt(url);
  for (const line of ["kv put", "kv get", "js pub async s --create", "js consume"])
    await bench(hub, `${line} --msgs 20 --js-domain leaf1`);
  expect((await monitor(servers[1], "jsz")).messages).toBe(40);
});

describe.skipIf(!PEER)("beside natscli", () => {
  const theirs = (line) => `bench ${line} --no-progress`;

  it("each side serves the other", async () => {
    const { url, servers } = await sandbox();
    const user = await userAt(url);
    const peer = async (line, subject) => {
      const running = start([PEER, "-s", url, ...words(theirs(line))]);
      await eventually(async () =>
        expect((await monitor(servers[0], `subsz?subs=1&test=${subject}`)).subscriptions_list).toHaveLength(
          1,
        ),
      );
      return running;
    };
    const [ourSub, ourService] = await Promise.all([
      startBench(user, "sub a --multisubject --msgs 500"),
      startBench(user, "service serve s"),
    ]);
    const [theirSub, theirService] = await Promise.all([
      peer("sub b --multisubject --msgs 500", "b.1"),
      peer("service serve t", "t"),
    ]);
    await Promise.all([
      ok(user.natscli(theirs("pub a --multisubject --msgs 500"))),
      bench(user, "pub b --multisubject --msgs 500"),
    ]);
    await Promise.all([
      ok(ourSub.ended),
      ok(theirSub.ended),
      ok(user.natscli(theirs("service request s --msgs 9"))),
      bench(user, "service request t --msgs 9"),
    ]);
    expect((await interrupt(ourService)).json.msgs).toBe(9);
    theirService.child.kill();
  });

  it.each([
    ["kv put", "kv get"],
    ["js pub sync s --create", "js ordered"],
  ])("%s makes the same store, and the CSV has the same columns", async (...lines) => {
    const user = await newUser();
    for (const line of lines) {
      const [a, b] = [tempPath("a.csv"), tempPath("b.csv")];
      await ok(user.nats(`bench ${line} --msgs 20 --csv ${a}`));
      await ok(natscli(`-s ${user.url} ${theirs(line)} --msgs 20 --csv ${b}`));
      const [ours, expected] = [a, b].map((path) => readFileSync(path, "utf8").split("\n"));
      expect([ours[0], ours[1].split(",")[1]]).toEqual([expected[0], expected[1].split(",")[1]]);
    }
  });
});
