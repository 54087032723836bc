import { describe, expect, it } from "vitest";
import { fails, nats, ok, startNatscli } from "../support/cli.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts({ accounts: 6 });

describe.concurrent("service", () => {
  it("finds, calls and counts the instances of a service", async () => {
    const user = await newUser();
    expect((await ok(user.nats("service list -j"))).json).toEqual([]);
    await fails(user.nats("service info demo"), 4, "no service demo answers");
    const served = await Promise.all([1, 2].map(() => user.listening("service serve demo -H Team=ops")));
    const { lines } = await ok(user.nats("micro req demo echo hi --count 2 -j"));
    expect(lines).toMatchObject(
      Array(2).fill({ data: "hi", headers: { Team: ["ops"], Subject: ["demo.echo"] } }),
    );
    await fails(user.nats("service request demo other x"), 4, /no endpoint "other"\nIt has: echo/);
    await eventually(async () =>
      expect((await ok(user.nats("service stats demo"))).stdout).toMatch(
        /(│ echo .*\n.*){2}│ Total +│ +│ +│ 2 /,
      ),
    );
    const [{ id }] = (await ok(user.nats("service ping -j"))).json;
    expect((await ok(user.nats(`service info demo ${id}`))).stdout).toMatch(
      /Subject: demo.echo[^]*Data: \{"total_payload":\d\}/,
    );
    expect((await ok(user.nats("service info demo -e nothing -j"))).json).toMatchObject({
      info: { endpoints: [] },
      stats: { endpoints: [] },
    });
    for (const { child } of served) child.kill("SIGTERM");
    await Promise.all(served.map(({ ended }) => ok(ended)));
  });

  it.skipIf(!PEER)("sees natscli's service as natscli does, and natscli sees ours", async () => {
    const user = await newUser();
    const served = await Promise.all([
      user.listening("service serve ours"),
      user.listening("service serve theirs", startNatscli),
    ]);
    await eventually(async () =>
      expect((await ok(user.nats("service list -j"))).json).toMatchObject(
        (await ok(user.natscli("service list -j"))).json,
      ),
    );
    expect((await ok(user.natscli("service request ours echo hi"))).stdout).toContain("hi");
    expect((await ok(user.nats("service request theirs echo hi -r"))).stdout).toBe("hi");
    expect((await ok(user.natscli("service info ours -j"))).json.stats.endpoints).toMatchObject([
      { num_requests: 1 },
    ]);
    for (const { child } of served) child.kill("SIGKILL");
  });
});

describe.concurrent("events", () => {
  it("words JetStream's advisories, filters them, and reads them from a stream", async () => {
    const user = await newUser();
    await user.addStream("EVENTS", { subjects: ["$JS.EVENT.ADVISORY.STREAM.CREATED.ORDERS"] });
    const forms = [
      "--js-advisory --filter stream_ACTION.*orders",
      "--stream EVENTS --short",
      "--stream EVENTS --cloudevent",
    ];
    const [long, short, cloud] = await Promise.all(forms.map((flags) => user.listening(`events ${flags}`)));
    await user.addStream("ORDERS");
    await long.shown(/\] Stream ORDERS: create\n +stream: ORDERS/);
    await short.shown(/^\[[\d.:TZ-]+\] Stream ORDERS: create\n/);
    await cloud.shown(/"source":"urn:nats:jetstream","dataschema":".*advisory\/v1\/stream_action.json"/);
    for (const { child } of [long, short, cloud]) child.kill("SIGINT");
    expect((await ok(long.ended)).stdout).not.toContain("API request");
  });

  it("shows failed logins, and the API limit as a real server reports it", async () => {
    const accounts = {
      ...SYSTEM_CONFIG.accounts,
      APP: { ...SYSTEM_CONFIG.accounts.APP, jetstream: "enabled" },
    };
    const { address } = await startServer({
      ...SYSTEM_CONFIG,
      accounts,
      jetstream: { request_queue_limit: 1, info_queue_limit: 1 },
    });
    const [system, app] = [
      await userAt(`nats://sys:sys@${address}`),
      await userAt(`nats://app:app@${address}`),
    ];
    const events = await system.listening("events --all --short --filter limit_reached|failure");
    await fails(nats(`rtt -s nats://app:wrong@${address}`), 3, "error");
    await events.shown(/Client left .* \(Authentication Failure\)/);
    await eventually(() => {
      for (let asked = 0; asked < 500; asked++) app.connection.publish("$JS.API.INFO", "", "nowhere");
      expect(events.stdout()).toMatch(/JetStream API limit reached: s\d+ dropped \d+ requests/);
    });
    events.child.kill("SIGINT");
  });
});

describe.concurrent("counter", () => {
  it("counts with every digit, and only in a stream of counters", async () => {
    const user = await newUser();
    await user.addStream("C", { allow_msg_counter: true, allow_direct: true });
    await user.addStream("PLAIN");
    const said = async (line) => (await ok(user.nats(`counter ${line}`))).stdout;
    expect([
      await said("inc C.a 100000000000000000000"),
      await said("dec C.a 1"),
      await said("get C.a"),
    ]).toEqual(["100000000000000000000\n", ...Array(2).fill("99999999999999999999\n")]);
    expect(await said("view C.a -j")).toMatch(/"value": 99999999999999999999,\s+"increment": -1/);
    expect(await said("ls --stream C")).toBe("C.a\n");
    await fails(user.nats("counter get C.b"), 4, "has no counter C.b");
    await fails(user.nats("counter inc PLAIN.a 1"), 2, "does not hold counters");
    if (PEER) expect((await ok(user.natscli("counter inc C.a 2"))).stdout).toBe(await said("get C.a"));
  });
});
