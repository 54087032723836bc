import { expect, it } from "vitest";
import { bareClient } from "../support/analysis.js";
import { fails, ok } from "../support/cli.js";
import { userAt } from "../support/jetstream.js";
import { monitor, sandbox } from "../support/servers.js";
import { NEW_SERVER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const META = "server check meta --lag-critical 100 --seen-critical 1m --expect";

it("balances clients, moves the meta leader and removes a dead peer", async () => {
  const { servers, url, systemUrl } = await sandbox({ nodes: 3 });
  const [system, app] = [await userAt(systemUrl), await userAt(url)];
  await app.addStream("S", { num_replicas: 3 });

  for (let index = 0; index < 8; index++) await bareClient(servers[1].url());
  await fails(
    system.nats("server cluster balance --account APP1"),
    2,
    /│ n2 +│ c1 +│ 8 +│ 3 +│ 5 [^]*disconnect 5 clients over 2m/,
  );
  expect((await ok(system.nats("server cluster balance 0s -f -j --idle 1h"))).json.planned).toBe(0);
  expect(
    (await ok(system.nats("server cluster balance 10ms -f -j --account APP1 --server-name n2"))).json,
  ).toEqual({ planned: 5, balanced: 5 });
  await eventually(async () => expect((await monitor(servers[1], "connz")).total).toBe(3));

  const leader = async () => (await monitor(servers[0], "jsz")).meta_cluster.leader;
  const { from, to } = (await ok(system.nats("server cluster step-down -j"))).json;
  expect(to).not.toBe(from);
  await eventually(async () => expect(await leader()).toBe(to));
  await fails(system.nats(`server cluster peer-remove ${to} -f`), 1, "leads the meta group");
  await fails(system.nats("server cluster step-down --host n9"), 4, "Its peers: n1, n2, n3");

  const doomed = servers.slice(1).find(({ name }) => name !== to);
  await eventually(() => ok(system.nats(`${META} 3`)));
  process.kill(doomed.pid, "SIGTERM");
  await eventually(async () => {
    const [meta, streams] = await Promise.all([system.nats(`${META} 3`), app.nats("server check jetstream")]);
    expect([meta.code, meta.stdout]).toEqual([
      2,
      expect.stringMatching(`Crit:offline: ${doomed.name} .* peer_offline=1`),
    ]);
    expect([streams.code, streams.stdout]).toEqual([
      2,
      expect.stringMatching("1 unhealthy stream: S .*replicas_ok=0 .*replicas_fail=1"),
    ]);
  });
  const [report, asked] = await Promise.all([
    system.nats("server report jetstream --timeout 2s"),
    system.nats(`server cluster peer-remove ${doomed.name} --timeout 2s`),
  ]);
  expect((await fails(report, 6, `server ${doomed.name}: it did not answer`)).stdout).toMatch("OFFLINE");
  await fails(asked, 2, /│ S .*no server can take it[^]*remove the offline peer/);
  await ok(system.nats(`server cluster peer-remove ${doomed.name} -f`));
  await eventually(() => ok(system.nats(`${META} 2`)));
  await eventually(async () => {
    const { json } = await system.nats("server stream-check --unsynced -j --expected 2");
    expect(json.map(({ problems }) => problems)).toEqual([["REPLICA_MISSING"], ["REPLICA_MISSING"]]);
  });
});

it.skipIf(!NEW_SERVER)("evacuates a server", async () => {
  const { servers, url, systemUrl } = await sandbox({ nodes: 3, serverBinary: NEW_SERVER });
  const [system, app] = [await userAt(systemUrl), await userAt(url)];
  await app.addStream("S");
  await app.fill(3, () => ["S.a", "x"]);
  const { leader: home } = (await app.info("S")).cluster;

  await app.addStream("R3", { num_replicas: 3 });
  await eventually(() =>
    fails(
      system.nats(`server cluster evacuate ${home}`),
      2,
      /: 2 streams[^]*│ S .*it moves[^]*│ R3 .*no server can take it/,
    ),
  );
  const { json } = await fails(
    system.nats(`server cluster evacuate ${home} -fj`),
    6,
    "no server took a replica of APP1 > R3\n",
  );
  expect(json.short_of_replicas).toEqual([{ account: "APP1", stream: "R3" }]);
  expect(
    (
      await monitor(
        servers.find(({ name }) => name === home),
        "jsz",
      )
    ).streams,
  ).toBe(0);
  await eventually(async () => expect((await app.info("S")).state.messages).toBe(3));
  expect((await ok(system.nats("server report jetstream"))).stdout).toMatch("3 peers, quorum 2");
});
