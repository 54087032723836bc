import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { bareClient } from "../support/analysis.js";
import { fails, nats, ok } from "../support/cli.js";
import { userAt } from "../support/jetstream.js";
import { monitor, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { hasTerminal, OLD_SERVER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

async function single(config = {}, options = {}) {
  const server = await startServer({ ...SYSTEM_CONFIG, ...config }, options);
  return {
    server,
    system: await userAt(`sys:sys@${server.address}`),
    app: `nats://app:app@${server.address}`,
  };
}

const withJetStream = (more = {}) => ({
  jetstream: {},
  accounts: {
    ...SYSTEM_CONFIG.accounts,
    APP: { ...SYSTEM_CONFIG.accounts.APP, jetstream: "enabled" },
    ...more,
  },
});

it("lists more than a page of connections and of accounts", async () => {
  const crowd = Array.from({ length: 1030 }, (_, index) => [`A${index}`, { jetstream: "enabled" }]);
  const { system, app } = await single(withJetStream(Object.fromEntries(crowd)));
  for (let round = 0; round < 21; round++)
    await Promise.all(Array.from({ length: 50 }, () => bareClient(app)));

  const { json } = await ok(system.nats("server report connections --account APP -j"));
  expect(new Set(json.map(({ cid }) => cid)).size).toBe(1050);
  expect(
    (await ok(system.nats("server request connections --filter-account APP --sort idle"))).json.data,
  ).toMatchObject({ num_connections: 1050, total: 1050 });
  expect(
    (await ok(system.nats("server request jetstream --accounts"))).json.data.account_details,
  ).toHaveLength(1031);
});

it("shows the connection that is nearest to being dropped first", async () => {
  const { system, app } = await single({ max_pending: 2 ** 25, write_deadline: "1h", server_tags: ["Big"] });
  await (await bareClient(app, "stuck")).send("SUB a 1");
  const { connection } = await userAt(app);
  for (let sent = 0; sent < 20; sent++) connection.publish("a", Buffer.alloc(1e6));
  await connection.roundTrip();

  const [worst] = (await ok(system.nats("server report queues -j --tags big"))).json.connections;
  expect(worst).toMatchObject({
    name: "stuck",
    kind: "Client",
    account: "APP",
    percent: (100 * worst.pending_bytes) / 2 ** 25,
  });
  expect((await ok(system.nats("server report queues"))).stdout).toMatch(/│ stuck +│ APP .* MiB +│ [\d.]+% /);
});

it("disconnects a client, and tells why it is gone", async () => {
  const { server, system, app } = await single();
  await bareClient(app, "victim");
  const [{ cid }] = (await ok(system.nats("server report connections --username app -j"))).json;
  expect((await ok(system.nats(`server request kick ${cid} ${server.name}`))).stderr).toMatch(
    "(victim) of account APP",
  );
  await eventually(async () =>
    expect((await monitor(server, "connz?state=closed")).connections.map((each) => each.cid)).toContain(cid),
  );
  expect(
    (await ok(system.nats("server report connections --state all --closed-reason KICK -j"))).json,
  ).toMatchObject([{ name: "victim" }]);
  await fails(system.nats(`server request kick ${cid} ${server.name}`), 4, "has no client");
});

it("reloads a configuration, and says why it cannot", async () => {
  const { server, system } = await single();
  const config = JSON.parse(readFileSync(server.configPath, "utf8"));
  const reload = (changes, flags) => {
    writeFileSync(server.configPath, JSON.stringify({ ...config, ...changes }, null, 2));
    return system.nats(`server config reload ${server.name} ${flags}`);
  };
  await fails(reload({ max_payload: 4096 }, ""), 2, /has 2 connections[^]*without --force/);
  expect((await monitor(server, "varz")).max_payload).not.toBe(4096);
  expect((await ok(reload({ max_payload: 4096 }, "-f -j"))).json.max_payload).toBe(4096);
  await fails(reload({ nonsense: 1 }, "-f"), 1, "nonsense");
});

it.skipIf(!hasTerminal)("shows what a purge deletes before it asks", async () => {
  const { system, app } = await single(withJetStream());
  const user = await userAt(app);
  await user.addStream("DOOMED");
  const session = system.terminal("server account purge APP");
  await session.answer(/DOOMED[^]*Really delete all/, "y\r");
  await ok(session.ended);
  await eventually(async () => expect((await user.api("STREAM.NAMES")).total).toBe(0));
});

describe.skipIf(!OLD_SERVER)("on 2.9", () => {
  it("shows what the server does not report as unknown, and hides what may be a token", async () => {
    const { server, system, app } = await single(withJetStream(), { binary: OLD_SERVER });
    await (await userAt(app)).addStream("S");
    const run = (line) => system.nats(`server ${line}`);
    const [queues, info, clients, load, replicas, raft, kick] = await Promise.all(
      [
        "report queues -j",
        "info",
        "report connections -j",
        "report js -l -j",
        "stream-check -j",
        "request raft",
        `config reload ${server.name} -f`,
      ].map(run),
    );
    expect((await ok(queues)).json.servers).toMatchObject([
      { pending: null, api_pending: null, stalled_clients: null },
    ]);
    expect(info.stdout).toMatch(/Stalled Clients: unknown[^]*API Level: unknown/);
    expect(clients.json.map((client) => client.authorized_user)).not.toContain("app");
    expect(load.json).toMatchObject([{ streams: 1, streams_led: 1, api_pending: null }]);
    expect(replicas.json).toMatchObject([{ stream: "S", problems: [] }]);
    await fails(raft, 1, "has no RAFTZ, which came with 2.10");
    await fails(kick, 1, "too old");
    await fails(run("report health --account APP"), 1, "checks only its whole health");
  });
});

describe("server passwd", () => {
  it("makes a hash that a server takes", async () => {
    const [given, made] = await Promise.all([
      ok(nats("server passwd -c 4", { input: "\r\npässword 123\r\n \r\n\r\n" })),
      ok(nats("server passwd -c 4 -g -j")),
    ]);
    expect(given.stdout).toMatch(/^\$2a\$04\$\S{53}\n$/);
    const users = [
      { user: "a", password: given.stdout.trim() },
      { user: "b", password: made.json.hash },
    ];
    const { address } = await startServer({ authorization: { users } });
    await ok(nats(["-s", address, "--user", "a", "--password", "pässword 123", "rtt", "1"]));
    await ok(nats(`-s b:${made.json.password}@${address} rtt 1`));
  });

  it("does not hash a second line, or a space at an end, unnoticed", async () => {
    await fails(nats("server passwd", { input: "user alice\npassword 123\n" }), 2, "more than one line");
    const { stderr } = await ok(nats("server passwd -c 4", { input: "password 123 \n" }));
    expect(stderr).toContain("begins or ends with a space");
  });

  it.each([
    ["short", "at least 10"],
    ["x".repeat(73), "at most 72"],
  ])("refuses a password of the wrong length", async (password, message) => {
    await fails(nats("server passwd", { env: { PASSWORD: password } }), 2, message);
  });
});
