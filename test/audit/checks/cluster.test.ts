import { expect, it } from "vitest";
import {
  analyzed,
  capture,
  DROP,
  edited,
  expectAgreement,
  expectFindings,
  inWords,
} from "../../support/analysis.js";
import { nats, ok } from "../../support/cli.js";
import { lead, userAt } from "../../support/jetstream.js";
import { monitor, sandbox } from "../../support/servers.js";
import { PEER } from "../../support/tools.js";
import { eventually } from "../../support/wait.js";
import { BROKEN, DEGRADED, SHRUNK } from "./cases.js";

/** A capture of a cluster that lacks a server waits this long for it. */
const hurried = (server) => ({ server, timeout: 2000 });
const metaOf = async (server) => (await monitor(server, "jsz")).meta_cluster;

it("finds what was planted in a cluster, and what the loss of a server does to it", async () => {
  const { url, systemUrl, servers } = await sandbox({ nodes: 3 });
  const [app, system] = [await userAt(url), await userAt(systemUrl)];
  await app.addStream("SAFE", { num_replicas: 3 });
  await app.addConsumer("SAFE", "worker");
  await eventually(async () => {
    await app.api("STREAM.DELETE.RISKY");
    expect((await app.addStream("RISKY")).cluster.leader).toBe("n1");
  });
  await app.addConsumer("RISKY", "worker");
  await app.fill(1, () => ["RISKY.x", "x"]);
  const leadMeta = (name) =>
    lead(system, "$JS.API.META.LEADER.STEPDOWN", async () => (await metaOf(servers[0])).leader, name);
  await leadMeta("n3");
  for (const [kind, name] of [
    ["STREAM", "SAFE"],
    ["CONSUMER", "SAFE.worker"],
  ])
    await lead(
      app,
      `$JS.API.${kind}.LEADER.STEPDOWN.${name}`,
      async () => (await app.info(name)).cluster?.leader,
      "n1",
    );
  const before = await capture(systemUrl);

  await leadMeta("n2");
  process.kill(servers[2].pid, "SIGINT");
  await eventually(async () =>
    expect((await metaOf(servers[1])).replicas).toContainEqual(expect.objectContaining({ offline: true })),
  );
  const degraded = await capture(hurried(systemUrl));
  await expectFindings([before, degraded], DEGRADED);
  if (PEER) await expectAgreement(degraded);
  expect((await analyzed(degraded)).SERVER_002).toMatchObject({
    outcome_string: "PASS",
    reason: "not checked on n3, which did not answer",
  });
  expect((await nats(`audit analyze ${degraded}`)).stdout.match(/.*not checked on.*/g)).toEqual([
    expect.stringMatching(/^\d+ of the passes: not checked on n3, which did not answer$/),
  ]);

  await system.api("SERVER.REMOVE", { peer: "n3" });
  await eventually(async () =>
    expect([await metaOf(servers[0]), await metaOf(servers[1])]).toMatchObject([
      { cluster_size: 2 },
      { cluster_size: 2 },
    ]),
  );
  await expectFindings([before, await capture(hurried(systemUrl))], SHRUNK);
});

it("finds what is lost with a majority, and diff doubts what it cannot know", async () => {
  const { url, systemUrl, servers } = await sandbox({ nodes: 2, clusters: 2 });
  const app = await userAt(url);
  await app.addStream("SAFE", { num_replicas: 2, placement: { cluster: "c1" } });
  await app.addStream("FAR", { placement: { cluster: "c2" } });
  await app.addConsumer("SAFE", "worker");
  const before = await eventually(async () => {
    const path = await capture(systemUrl);
    expect((await ok(nats(`audit query ${path} --type stream_info -j`))).json).toHaveLength(3);
    return path;
  });

  for (const { pid } of servers.slice(1)) process.kill(pid, "SIGINT");
  await eventually(async () => expect((await metaOf(servers[0])).leader ?? "").toBe(""));
  const after = await capture(hurried(systemUrl));
  await expectFindings([before, after], BROKEN);
  if (PEER) await expectAgreement(after);
  // natscli's archives do not say whom they lack.
  const results = await analyzed(await edited(after, { audit_gather_gaps: () => DROP }));
  expect(["CAPTURE_101", "STREAM_101", "META_001"].map((code) => inWords(results[code]))).toEqual([
    expect.stringMatching(
      /^FAIL an unnamed server: .* has 2 more peers .*; n2: .* it has a replica of APP1\/SAFE$/,
    ),
    expect.stringContaining("has 1 of 2 replicas up"),
    expect.stringMatching(/^SKIP only a meta leader/),
  ]);

  const { json } = await ok(nats(["audit", "diff", before, after, "-j"]));
  expect(json.changes).toMatchObject([
    ...["n2", "n3", "n4"].map((entity) => ({ entity, change: "went", doubt: null })),
    {
      entity: "APP1/FAR",
      change: "went",
      doubt: expect.stringMatching(/^the new capture has no streams of n[34]$/),
    },
  ]);
});
