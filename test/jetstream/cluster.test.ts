import pLimit from "p-limit";
import { describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { lead, sharedAccounts, userAt } from "../support/jetstream.js";
import { monitor, sandbox } from "../support/servers.js";
import { NEW_SERVER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const peersOf = ({ cluster }) => [cluster.leader, ...(cluster.replicas ?? []).map(({ name }) => name)];

/** Waits until every replica is up to date, and gives the leader first. */
function settled(user, name) {
  return eventually(async () => {
    const info = await user.info(name);
    expect(info.cluster.replicas.map(({ current }) => current)).not.toContain(false);
    return peersOf(info);
  });
}

async function replicated(newUser, num_replicas = 3) {
  const user = await newUser();
  await user.addStream("S", { num_replicas });
  await user.addConsumer("S", "C");
  await user.fill(3, (n) => ["S.a", `m${n}`]);
  return user;
}

describe("in a cluster", () => {
  const newUser = sharedAccounts({ nodes: 3, accounts: 9 });

  it.each([
    ["stream", "S"],
    ["consumer", "S.C"],
  ])("a %s's leader steps down", async (noun, name) => {
    const user = await replicated(newUser);
    const line = `${noun} c elect ${name.replace(".", " ")} --json`;
    const [first, , heir] = await settled(user, name);
    expect((await ok(user.nats(`${line} --preferred ${heir}`))).json.cluster.leader).toBe(heir);
    await settled(user, name);
    expect((await ok(user.nats(line))).json.cluster.leader).not.toBe(heir);
    await fails(user.nats(`${line} --preferred n9`), 2, new RegExp(`no replica on n9\n.*${first}`));
  });

  it.each(["stream", "consumer"])("the leaders of each %s are balanced", async (noun) => {
    const user = await newUser();
    if (noun === "consumer") await user.addStream("S", { num_replicas: 3 });
    const names = ["A", "B", "C", "D", "E", "F"].map((name) => (noun === "stream" ? name : `S.${name}`));
    await pLimit(3).map(names, async (name) => {
      await (noun === "stream"
        ? user.addStream(name, { num_replicas: 3 })
        : user.addConsumer("S", name.slice(2)));
      await settled(user, name);
      await ok(user.nats(`${noun} cluster step-down ${name.replace(".", " ")} --preferred n1`));
      await settled(user, name);
    });
    const on = noun === "stream" ? "" : "S";
    expect((await ok(user.nats(`${noun} cluster balance ${on} --leader n2 --json`))).json).toEqual([]);
    expect((await ok(user.nats(`${noun} cluster balance ${on} --json`))).json).toHaveLength(4);
    expect(
      (await ok(user.nats(`${noun} report ${on} --leaders`))).stdout.match(/│ n\d +│ c1 +│ 2 /g),
    ).toHaveLength(3);
  });

  it("a peer is removed, and a backup restored with other replicas", async () => {
    const [user, target, directory] = [await replicated(newUser, 2), await newUser(), tempPath("backup")];
    const [, follower] = await settled(user, "S");
    expect(peersOf((await ok(user.nats(`stream cluster peer-remove S ${follower} -j`))).json)).not.toContain(
      follower,
    );
    await ok(user.nats(`backup stream S ${directory}`));
    const { json } = await ok(target.nats(`backup restore stream ${directory} --replicas 3 --json`));
    expect([json.consumers, (await target.config("S")).num_replicas]).toEqual([["C"], 3]);
  });
});

describe.skipIf(!NEW_SERVER)("on 2.15", () => {
  const newUser = sharedAccounts({ nodes: 3, serverBinary: NEW_SERVER });

  it("a stream and a consumer are evacuated", async () => {
    const user = await replicated(newUser, 2);
    await user.addConsumer("S", "LONE", { num_replicas: 1 });
    const [host] = peersOf(await user.info("S.LONE"));
    expect(
      peersOf((await ok(user.nats(`consumer cluster evacuate S LONE ${host} -f -j`))).json),
    ).not.toContain(host);
    const { json } = await ok(user.nats(`stream cluster evacuate S ${host} -f -j`));
    expect([peersOf(json).includes(host), peersOf(json).length, json.state.messages]).toEqual([false, 2, 3]);
  });

  it("a move that cannot finish is cancelled", async () => {
    const { servers, url, systemUrl } = await sandbox({ nodes: 2, clusters: 2, serverBinary: NEW_SERVER });
    const user = await userAt(url);
    const { config } = await user.addStream("S", { num_replicas: 2, placement: { cluster: "c1" } });
    await fails(user.nats("stream cluster cancel-move S"), 1, "is not moving");

    // The meta leader keeps its quorum only if its gateway does not lead to the server that is frozen.
    const metaLeader = async () => (await monitor(servers[0], "jsz")).meta_cluster.leader;
    await lead(await userAt(systemUrl), "$JS.API.META.LEADER.STEPDOWN", metaLeader, "n1");
    // Once this fits, it has heard from both servers there.
    await user.addStream("THERE", { num_replicas: 2, placement: { cluster: "c2" } });
    const { connection: gateway } = (await monitor(servers[0], "gatewayz")).outbound_gateways.c2;
    const isN3 = gateway.name === (await monitor(servers[2], "varz")).server_id;
    process.kill(servers[isN3 ? 3 : 2].pid, "SIGSTOP");
    const move = JSON.stringify({ ...config, placement: { cluster: "c2" } });
    // An election would swallow the request, and a move that is stuck need not answer it.
    await eventually(async () => {
      await user.connection
        .request("$JS.API.STREAM.UPDATE.S", move, { workTime: -58_000 })
        .catch(() => undefined);
      expect((await user.info("S")).cluster.desired).toBeDefined();
    });
    const { json } = await ok(user.nats("stream cluster cancel-move S -f -j"));
    expect([json.config.placement, json.cluster.desired]).toEqual([{ cluster: "c1" }, undefined]);
  });
});

it("commands outlast the election after a leader's death, and lists name what is offline", async () => {
  const { servers, url, systemUrl } = await sandbox({ nodes: 3 });
  const [first, system] = await Promise.all([userAt(url), userAt(systemUrl)]);
  const { leader } = (await first.addStream("LONE")).cluster;
  await first.addStream("S", { num_replicas: 3 });
  await first.fill(1, () => ["LONE.a", "precious"]);
  await fails(first.nats(`stream cluster peer-remove LONE ${leader} -f`), 1, "only replica");
  await settled(first, "S");
  await ok(first.nats(`stream cluster step-down S --preferred ${leader}`));
  await system.api("META.LEADER.STEPDOWN", { placement: { preferred: leader } });
  await eventually(async () => expect((await monitor(servers[0], "jsz")).meta_cluster.leader).toBe(leader));

  const user = await userAt(servers.find(({ name }) => name !== leader).url());
  process.kill(servers.find(({ name }) => name === leader).pid, "SIGKILL");
  const lines = ["stream info S", "stream edit S -f --max-msgs 5", "consumer add S C --pull --defaults"];
  await Promise.all(lines.map((line) => ok(user.nats(`${line} --timeout 10s`))));
  expect((await user.config("S")).max_msgs).toBe(5);

  const offline = "stream LONE is offline";
  const [listed, reported] = await Promise.all(
    ["ls --json", "report"].map((line) => fails(user.nats(`stream ${line}`), 6, offline)),
  );
  expect(listed.json).toEqual(["LONE", "S"]);
  expect(reported.stdout).toContain(`${leader}!`);
});

it("what was on a server that has left is offline, and not empty", async () => {
  const { servers, url } = await sandbox({ nodes: 3 });
  const first = await userAt(url);
  const { leader } = (await first.addStream("LONE")).cluster;
  await first.addConsumer("LONE", "C");
  await first.fill(1, () => ["LONE.a", "precious"]);
  const user = await userAt(servers.find(({ name }) => name !== leader).url());
  process.kill(servers.find(({ name }) => name === leader).pid, "SIGTERM");
  await eventually(async () =>
    expect(await user.api("STREAM.LIST")).toMatchObject({ streams: [{}], missing: ["LONE"] }),
  );

  expect((await fails(user.nats("stream find --empty --json"), 6, "stream LONE is offline")).json).toEqual(
    [],
  );
  expect((await fails(user.nats("consumer find LONE --json"), 6, "consumer C is offline")).json).toEqual([]);
});
