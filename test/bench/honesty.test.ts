import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { bench, interrupt, startBench } from "../support/bench.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { relay } from "../support/listeners.js";
import { monitor, sandbox, startServer } from "../support/servers.js";
import { hasTerminal } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts();

describe("the figures", () => {
  it("show a stall in every message that was due during it", async () => {
    const user = await newUser();
    const requests = user.connection.subscribe("s");
    await user.connection.roundTrip();
    const running = user.nats("bench service request s --throughput 100 --duration 1s -j");
    for (let answered = 0; answered < 100; answered++) {
      const { reply } = await requests.next();
      if (answered === 0) await sleep(1000);
      user.connection.publish(reply, "ok");
    }
    // Counted from sending, one request would be slow and 99 quick.
    expect((await ok(running)).json.latency.p50).toBeGreaterThan(450_000);
  });

  it("leave out the warm-up", async () => {
    const user = await newUser();
    const { msgs, latency, delivery } = await bench(
      user,
      "pubsub a --throughput 1000 --warmup 500ms --duration 500ms",
    );
    // Latency goes by when a message was due. The count goes by when it came, which a stall can put off.
    expect([delivery.published, msgs < 1000, latency.samples <= 500]).toEqual([1000, true, true]);
    await fails(user.nats("bench pub a --msgs 5 --warmup 1h"), 1, "within its warm-up");
  });

  it("run for a duration without a rate, and are printed on Ctrl-C", async () => {
    const user = await newUser();
    await user.addStream("benchstream", { subjects: ["s"] });
    const { msgs } = await bench(user, "js pub async s --duration 200ms");
    const running = await startBench(user, "js pub async s --duration 1h --clients 2");
    await eventually(async () =>
      expect((await user.info("benchstream")).state.messages).toBeGreaterThan(msgs),
    );
    const { json } = await fails(interrupt(running), 6, "interrupted");
    expect([json.interrupted, msgs + json.msgs]).toEqual([
      true,
      (await user.info("benchstream")).state.messages,
    ]);
  });

  it("go into a page that needs nothing else, and a histogram in the text", async () => {
    const page = tempPath("a.html");
    const { stdout } = await ok((await newUser()).nats(`bench pubsub a --msgs 300 --html ${page}`));
    expect([...stdout.matchAll(/^ {2}≤.* (\d+)$/gm)].reduce((sum, [, count]) => sum + Number(count), 0)).toBe(
      300,
    );
    const html = readFileSync(page, "utf8");
    expect(html.match(/<polyline [^>]*points="[\d., ]+ [\d., ]+"/g)).toHaveLength(2);
    expect(html).not.toMatch(/<script|src=|href=/);
  });

  it.skipIf(!hasTerminal)("come after a progress bar on a terminal", async () => {
    const session = (await newUser()).terminal("bench pub a --throughput 100 --duration 1h");
    await session.answer(/░ +\d+% [1-9]\d* messages/, "\u0003");
    expect(await session.ended).toMatchObject({ code: 6, stdout: expect.stringContaining("msgs/sec") });
  });
});

describe("an error is counted and named", () => {
  it.each(["wire", "client"])("a denied publish, with the %s engine", async (engine) => {
    const users = [{ user: "a", password: "a", permissions: { publish: { deny: "no" } } }];
    const { address } = await startServer({ authorization: { users } });
    const { json } = await fails(
      nats(`-s a:a@${address} bench pub no --msgs 100 --engine ${engine} -j`),
      3,
      /Permissions Violation.*\(100×\)/,
    );
    expect([json.msgs, json.errors]).toEqual([0, 100]);
  });

  it("a slow consumer", async () => {
    const server = await startServer({ max_pending: 2 ** 21, write_deadline: "100ms" });
    const user = await userAt(server.url);
    const subscriber = await startBench(user, "sub a --msgs 1000000 --idle-timeout 1h");
    subscriber.child.kill("SIGSTOP");
    await bench(user, "pub a --msgs 1000 --size 64KB --timeout 1m");
    await eventually(async () => expect((await monitor(server, "varz")).slow_consumers).toBeGreaterThan(0));
    subscriber.child.kill("SIGCONT");
    await fails(subscriber.ended, 1, /slow consumer/i);
  });

  it("a server that freezes", async () => {
    const server = await startServer();
    const running = await startBench(await userAt(server.url), "pub a --duration 1h --timeout 2s");
    process.kill(server.pid, "SIGSTOP");
    await fails(running.ended, 5, "stalled: no confirmation for 2s");
  });

  it("a subscriber that stops receiving", async () => {
    const user = await newUser();
    await fails(user.nats("bench sub a --idle-timeout 100ms --msgs 7"), 5, "no message for 100ms (7×)");
    await bench(user, "js pub sync s --create --msgs 5");
    expect(
      (await fails(user.nats("bench js consume --msgs 8 --idle-timeout 2s -j"), 5, "(3×)")).json.msgs,
    ).toBe(5);
  });

  it("a failed acknowledgement, a missing stream and no responders", async () => {
    const user = await newUser();
    await fails(user.nats("bench js pub sync s"), 4, 'stream "benchstream" not found');
    await fails(user.nats("bench service request s"), 4, "no responders on s");
    await user.addStream("benchstream", { subjects: ["s"], max_msgs: 30, discard: "new" });
    await fails(user.nats("bench js pub sync other"), 2, "does not listen on other");
    await fails(user.nats("bench js pub atomic s"), 1, "allow_atomic");
    const { json } = await fails(
      user.nats("bench js pub async s --msgs 100 -j"),
      1,
      "not stored: maximum messages exceeded (70×)",
    );
    expect([json.msgs, json.errors]).toEqual([30, 70]);
  });

  it.each([
    ["lost", () => ""],
    ["duplicated", (frame) => frame + frame],
  ])("a message that is %s", async (what, change) => {
    const { servers, url } = await sandbox();
    let seen = 0;
    const wire = await relay(servers[0].port, (text) =>
      text.replace(/PUB a 16\r\n.{16}\r\n/gs, (frame) => (++seen === 3 ? change(frame) : frame)),
    );
    const line = `-s ${url.replace(/\d+$/, wire.port)} bench pubsub a --msgs 10 --size 16 --idle-timeout 2s -j`;
    expect((await fails(nats(line), 1, "1 error")).json.delivery).toMatchObject({
      lost: 0,
      duplicated: 0,
      [what]: 1,
    });
  });
});

describe.concurrent("a gate", () => {
  const baseline = (figures) =>
    `--baseline ${tempFile("b.json", JSON.stringify({ workload: "pub", ...figures }))}`;

  it.each([
    ["--min-rate 1 --max-p99 1h", 0, ""],
    ["--min-rate 1000000000000", 7, "is below"],
    ["--max-p99 1ns", 7, "is above"],
    [baseline({ msgs_per_sec: 1, latency: { p99: 1e12 } }), 0, ""],
    [baseline({ msgs_per_sec: 1e12 }), 7, "more than 10% below"],
    [`${baseline({ msgs_per_sec: 1e12 })} --tolerance 100%`, 0, ""],
    [baseline({ msgs_per_sec: 1, latency: { p99: 0.001 } }), 7, "above the baseline"],
    [baseline({ msgs_per_sec: 1, workload: "sub" }), 2, "another workload"],
    [baseline({ msgs_per_sec: 1, msgs: 1, bytes: 9 }), 0, "the baseline had another message size"],
    [baseline({}), 2, "no msgs_per_sec"],
    ["--tolerance 5%", 2, "needs --baseline"],
    ["--size 2MB", 2, "over the server's limit"],
    ["--csv /no/such/a.csv", 1, "cannot write"],
  ])("%s exits %i", async (flags, code, message) => {
    await fails((await newUser()).nats(`bench pub a --msgs 100 ${flags}`), code, message);
  });
});
