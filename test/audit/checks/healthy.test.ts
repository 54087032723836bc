import { beforeAll, describe, expect, it } from "vitest";
import { BUILT_IN_CHECKS } from "../../../src/lib/audit/checks/catalog.js";
import {
  analyzed,
  capture,
  DROP,
  edited,
  expectAgreement,
  expectFindings,
  inWords,
  notPassing,
  sql,
} from "../../support/analysis.js";
import { createAuthority } from "../../support/certificates.js";
import { natscli, ok } from "../../support/cli.js";
import { tempPath } from "../../support/files.js";
import { freePort, monitor, startServer, SYSTEM_CONFIG, withJetStream } from "../../support/servers.js";
import { OLD_SERVER, PEER } from "../../support/tools.js";
import { eventually } from "../../support/wait.js";
import * as CASES from "./cases.js";

/** Round trips on a machine that runs other tests are not the cluster's fault. */
const UNHURRIED = "--set LINK_102.route=1m --set CONNECTION_101.rtt=1m";
const ACCOUNTS = {
  ...SYSTEM_CONFIG.accounts,
  APP: { ...SYSTEM_CONFIG.accounts.APP, jetstream: { max_mem: 1e8, max_file: 1e9 } },
};

const archives = [];
let system;

beforeAll(async () => {
  const authority = await createAuthority();
  const tls = {
    ...(await authority.issue({ notAfter: new Date(Date.now() + 90 * 86_400_000) })),
    timeout: 30,
  };
  const routes = (await Promise.all([1, 2, 3].map(freePort))).map((port) => `127.0.0.1:${port}`);
  const cluster = { name: "east", routes: routes.map((route) => `nats://${route}`) };
  const servers = await Promise.all(
    routes.map((listen, index) =>
      startServer({
        ...SYSTEM_CONFIG,
        accounts: ACCOUNTS,
        server_name: `n${index + 1}`,
        tls,
        jetstream: {},
        cluster: { ...cluster, listen },
      }),
    ),
  );
  const as = (user) => ({ server: `tls://${user}:${user}@${servers[0].address}`, tlsCa: authority.file });
  const settled = async () => {
    for (const server of servers)
      await eventually(async () => expect(await monitor(server, "healthz")).toEqual({ status: "ok" }));
  };
  await settled();
  await withJetStream(as("app"), async ({ addStream, addConsumer, publish }) => {
    await addStream({ name: "ORDERS", subjects: ["orders.>"], num_replicas: 3, max_age: 86_400e9 });
    await publish("orders.old", "order");
    await addConsumer("ORDERS", "worker", { deliver_policy: "new" });
  });
  await settled();
  system = as("sys");
  archives.push(await capture(system), await capture(system));
});

it("every check has a case in which it fires", () => {
  expect(Object.values(CASES).flatMap(Object.keys).sort()).toEqual(BUILT_IN_CHECKS.map(({ code }) => code));
});

describe.concurrent("a healthy cluster", () => {
  it("passes every check that it has the data for", async () => {
    expect(notPassing(await analyzed(archives, UNHURRIED))).toEqual({
      ACCOUNTS_001: "SKIP servers report these limits only for accounts that have a JWT",
    });
  });

  it("skips, in one capture, the checks that need two", async () => {
    const results = await analyzed([archives[0], archives[0]], UNHURRIED);
    const historic = BUILT_IN_CHECKS.filter(({ spansEpochs }) => spansEpochs);
    expect(historic.map(({ code }) => inWords(results[code]))).toEqual(
      Array(16).fill("SKIP it needs two or more captures"),
    );
  });

  it.each([
    ["serverEndpoints", /^(SERVER_00|CLUSTER_00[123]|META_00|LEAF|LINK|CONNECTION)/],
    ["accountEndpoints", /^(ACCOUNTS|RAFT)/],
    ["streams", /^(JETSTREAM|STREAM|CONSUMER)/],
    ["consumers", /^(JETSTREAM_005|CONSUMER_10)/],
  ])("never passes for lack of %s", async (part, codes) => {
    const include = { [part]: false };
    const results = await analyzed(
      [await capture(system, { include }), await capture(system, { include })],
      UNHURRIED,
    );
    const outcomes = Object.entries(results).filter(([code]) => codes.test(code));
    expect(outcomes.length).toBeGreaterThan(4);
    expect(
      outcomes.filter(([, result]) => !/^SKIP the capture lacks/.test(inWords(result))).map(([code]) => code),
    ).toEqual([]);
    expect(Object.values(results).flatMap(({ findings }) => findings)).toEqual([]);
  });

  it("reads the same as natscli 0.1 stored it, without envelopes and gaps", async () => {
    const old = await edited(
      archives[0],
      { audit_gather_gaps: () => DROP },
      ({ data, ...bare }) => data ?? bare,
    );
    const query =
      "SELECT name, version, connections, (SELECT sum(messages) FROM hx.streams) AS messages FROM hx.servers ORDER BY name";
    expect(await sql(old, query)).toEqual(await sql(archives[0], query));
  });

  it.skipIf(!PEER)("passes in natscli's capture too, and natscli agrees", async () => {
    const path = tempPath("theirs.zip");
    await ok(
      natscli(`-s ${system.server} --tlsca ${system.tlsCa} audit gather -o ${path} --no-server-profiles`),
    );
    expect(
      Object.values(await analyzed([path, archives[0]], UNHURRIED)).flatMap(({ findings }) => findings),
    ).toEqual([]);
    expect(await sql(path, "SELECT entity, messages, peers FROM hx.streams")).toEqual([
      { entity: "APP/ORDERS", messages: 1, peers: 3 },
    ]);
    await expectAgreement(path);
  });

  it.skipIf(!OLD_SERVER)("on 2.9 is skipped where the server tells too little", async () => {
    const old = await startServer(
      { ...SYSTEM_CONFIG, accounts: ACCOUNTS, jetstream: {} },
      { binary: OLD_SERVER },
    );
    const results = await analyzed(await capture(`nats://sys:sys@${old.address}`), UNHURRIED);
    expect(Object.values(results).flatMap(({ findings }) => findings)).toEqual([]);
    expect(["SERVER_101", "SERVER_105", "SERVER_001"].map((code) => results[code].outcome_string)).toEqual([
      "SKIP",
      "SKIP",
      "PASS",
    ]);
  });
});

describe("faults that are written into its capture", () => {
  let faulty;
  const only =
    (name, edit) =>
    (data, { server }) =>
      server === name ? edit(data) : undefined;

  beforeAll(async () => {
    faulty = await edited(archives[0], {
      "*": (_data, tags) => void (tags.cluster &&= "my cluster"),
      connections: only("n3", () => DROP),
      variables: only("n2", (varz) =>
        Object.assign(varz, { mem: 10 * 2 ** 30, version: "2.10.1", cpu: 380, cores: 4 }),
      ),
      gateways: only(
        "n2",
        (gatewayz) => (gatewayz.outbound_gateways = { far: { configured: true, connection: {} } }),
      ),
      leafs: only("n1", (leafz) => (leafz.leafs = [{ name: "my leaf", account: "APP" }])),
      ipqueues: only("n1", (queues) => (queues["System sendQ"] = { pending: 600, in_progress: 401 })),
      raftz: only("n2", ({ SYS }) => (SYS._meta_.catching_up = true)),
      routes(routez, { server }) {
        if (server === "n1") routez.routes = routez.routes.filter(({ remote_name }) => remote_name !== "n3");
        if (server === "n2") routez.routes[0].pending_size = 8 * 2 ** 20;
      },
      jetstream_info(jsz, { server }) {
        jsz.config.domain = "my domain";
        if (server === "n1") jsz.meta_cluster.pending = 2000;
      },
      stream_info({ state, consumer_detail: [consumer] }, { server }) {
        state.last_seq = server === "n2" ? 899 : 1000;
        consumer.delivered = { consumer_seq: 0, stream_seq: 5000 };
      },
    });
  });

  it("do not include a replica that only answered a moment earlier", async () => {
    const busy = await edited(archives[0], {
      stream_info: ({ state }, { server }) =>
        Object.assign(
          state,
          server === "n1"
            ? { last_seq: 50, last_ts: "2100-01-01T00:00:00Z" }
            : { last_seq: 67, last_ts: "2100-01-01T00:00:00.1Z" },
        ),
    });
    expect((await analyzed(busy)).JETSTREAM_001.outcome_string).toBe("PASS");
  });

  it("are found", () => expectFindings(faulty, CASES.EDITED));

  it.skipIf(!PEER)("are judged as natscli judges them", () => expectAgreement(faulty));
});
