import { describe, expect, it } from "vitest";
import { admit } from "../../src/lib/bench/agents/guard.js";
import { DEFAULT_PLAN } from "../../src/lib/bench/plan.js";
import { bench, interrupt, startBench } from "../support/bench.js";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts } from "../support/jetstream.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts();

async function userWithAgents(count, flags = "") {
  const user = await newUser();
  return {
    ...user,
    agents: await Promise.all(Array.from({ length: count }, () => startBench(user, `agent ${flags}`))),
  };
}

describe("agents", () => {
  it("share a run, and their counters and histograms are merged", async () => {
    const user = await userWithAgents(3);
    const result = await bench(
      user,
      "js pub async bench.s --create --multisubject --agents 3 --clients 2 --msgs 601",
    );
    expect(result).toMatchObject({ msgs: 601, latency: { samples: 601 }, lost_agents: [] });
    expect([result.clients.length, new Set(result.clients.map(({ agent }) => agent)).size]).toEqual([6, 3]);
    expect((await user.info("benchstream")).state).toMatchObject({ messages: 601, num_subjects: 601 });

    expect((await bench(user, "js consume --agents 2 --msgs 601")).msgs).toBe(601);
    expect((await bench(user, "pubsub bench.p --agents 2 --subs 2 --msgs 100")).delivery).toEqual({
      published: 100,
      expected: 200,
      lost: 0,
      duplicated: 0,
    });
    await fails(user.nats("bench pub bench.a --agents 4 --timeout 2s"), 4, "found 3 agents, not 4");
    await Promise.all(user.agents.map((agent) => ok(interrupt(agent))));
  });

  it("keep to what they were allowed", async () => {
    const user = await userWithAgents(1, "--allow-subject load.*");
    await fails(user.nats("bench pub bench.a --agents 1"), 3, "leave to use the subject bench.a");
    expect((await bench(user, "pub load.a --agents 1 --msgs 10")).msgs).toBe(10);
  });

  it("one that dies is named, one that is busy refuses, and Ctrl-C stops the rest", async () => {
    const user = await userWithAgents(2);
    const load = user.connection.subscribe("bench.a");
    const running = await startBench(user, "pub bench.a --agents 2 --throughput 20 --duration 1h");
    await load.next();
    await fails(user.nats("bench pub bench.a --agents 1"), 1, "busy");
    const [victim] = user.agents;
    const { name, id } = JSON.parse(victim.stdout());
    victim.child.kill("SIGKILL");
    await eventually(() =>
      expect(
        user.connection.request(`$SRV.PING.natsops-bench-agent.${id}`, "", { workTime: -59_000 }),
      ).rejects.toThrow("nothing answers"),
    );

    const { json } = await fails(interrupt(running), 6, `agent ${name} stopped answering`);
    expect([json.lost_agents, json.clients.length]).toEqual([[name], 1]);
    await bench(user, "pub bench.a --agents 1 --msgs 1");
  });
});

describe("an agent's guard", () => {
  const ask = (changes) => () =>
    admit(
      { share: [0, 1], plan: { ...DEFAULT_PLAN, id: "a", workload: "pub", subject: "bench.a", ...changes } },
      { subjects: ["bench.*"], streams: ["S"], buckets: ["b"] },
    );

  it("lets through what is allowed", () => {
    expect(ask({ workload: "js consume", stream: "S", consumer: "C" })().plan.consumer).toBe("C");
  });

  it.each([
    [{ subject: "orders" }, "the subject orders"],
    [{ workload: "sub", subject: "bench.>" }, "the subject bench.>"],
    [{ spread: { max: 1, isRandom: false } }, "the subject bench.a.*"],
    [
      { workload: "service serve", subject: "bench", spread: { max: 1, isRandom: false } },
      "the subject bench",
    ],
    [{ workload: "js pub sync", stream: "S", subject: "orders" }, "the subject orders"],
    [{ workload: "js ordered", stream: "ORDERS" }, "the stream ORDERS"],
    [{ workload: "js fetch", stream: "S", consumer: "C.x" }, "not a valid name"],
    [{ workload: "kv get", bucket: "secrets" }, "the bucket secrets"],
    [{ headers: [["Nats-Rollup", "all"]] }, "the header Nats-Rollup"],
    [{ headers: [["A", "b\r\nNats-Rollup: all"]] }, "headers"],
    [{ subject: "bench.a 0\r\n\r\nPUB orders" }, "subject"],
    [{ workload: "shell" }, "workload"],
    [{ payloadFile: "/etc/hosts" }, "payloadFile"],
    [{ server: "nats://127.0.0.1:1" }, "server"],
  ])("refuses %j", (changes, message) => {
    expect(ask(changes)).toThrow(message);
  });
});
