import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { Connection } from "../../../src/lib/client/connection.js";
import { analyzed, bareClient, capture, expectAgreement, expectFindings } from "../../support/analysis.js";
import { createAuthority } from "../../support/certificates.js";
import { nats, ok } from "../../support/cli.js";
import { userAt } from "../../support/jetstream.js";
import { createOperator } from "../../support/operator.js";
import { monitor, startServer } from "../../support/servers.js";
import { PEER } from "../../support/tools.js";
import { eventually } from "../../support/wait.js";
import { LONE, OPERATED } from "./cases.js";

const MIB = 1024 * 1024;
const HOUR = 3600e9;
const login = (name) => ({ users: [{ user: name, password: name }] });
const watched = (limits) =>
  Object.fromEntries(
    Object.entries({ enabled: "true", ...limits }).map(([key, value]) => [`io.nats.monitor.${key}`, value]),
  );

const archives = [];

async function startHub() {
  const tls = await (await createAuthority()).issue({ notAfter: new Date(Date.now() + 3 * 86_400_000) });
  const hub = await startServer(([leafPort]) => ({
    server_name: "hub",
    tls,
    allow_non_tls: true,
    max_connections: 20,
    max_pending: 16 * MIB,
    write_deadline: "10m",
    jetstream: { max_mem: MIB, max_file: 100 * MIB },
    leafnodes: { listen: `127.0.0.1:${leafPort}` },
    system_account: "SYS",
    accounts: {
      SYS: login("sys"),
      APP: { ...login("app"), jetstream: { max_mem: MIB, max_file: 80 * MIB } },
      OPEN: { ...login("open"), jetstream: "enabled" },
    },
  }));
  return { ...hub, as: (name) => `nats://${name}:${name}@${hub.address}` };
}

async function startEdge(hub) {
  const remotes = [{ account: "$SYS", url: `nats://sys:sys@127.0.0.1:${hub.ports[0]}` }];
  const edge = await startServer({ server_name: "edge", leafnodes: { remotes } });
  await eventually(async () =>
    expect((await monitor(hub, "leafz")).leafs?.[0]?.subscriptions).toBeGreaterThan(10),
  );
  return edge;
}

async function plantAssets(app, open) {
  const metadata = watched({ "msgs-critical": "50" });
  await app.addStream("JOBS", { max_bytes: 60 * MIB, duplicate_window: 2 * HOUR, metadata });
  await app.addStream("CACHE", { storage: "memory", max_bytes: 1e6 });
  await app.addStream("COPY", { subjects: undefined, mirror: { name: "NOWHERE" }, max_age: HOUR });
  await open.addStream("GREEDY", { subjects: ["*.*"], no_ack: true });
  await app.fill(20, (n) => [`JOBS.${n}`, "job"]);
  await app.api("STREAM.MSG.DELETE.JOBS", { seq: 10 });
  await app.addConsumer("JOBS", "held", { max_ack_pending: 5, ack_wait: HOUR });
  await app.addConsumer("JOBS", "retrying", { filter_subject: "JOBS.1", ack_wait: 1e6 });
  await app.addConsumer("JOBS", "typo", { filter_subject: "JOB.new" });
  await app.addConsumer("JOBS", "unread", { metadata: watched({ "unprocessed-critical": "10" }) });
  for (const name of ["gone", "staying"]) await app.addConsumer("JOBS", name);
  const inbox = app.connection.subscribe();
  for (const name of [...Array(5).fill("held"), "retrying", "retrying"]) {
    app.connection.publish(`$JS.API.CONSUMER.MSG.NEXT.JOBS.${name}`, "1", inbox.subject);
    await inbox.next();
  }
  for (let tries = 0; tries < 500; tries++) await app.connection.request("$JS.API.STREAM.INFO.MISSING");
}

/** Publishes to a client that does not read, until `isEnough`. */
async function flood({ connection }, subject, isEnough) {
  while (!(await isEnough())) {
    connection.publish(subject, Buffer.alloc(MIB / 2));
    await connection.roundTrip();
  }
}

beforeAll(async () => {
  const hub = await startHub();
  const edge = await startEdge(hub);
  const [app, open] = [await userAt(hub.as("app")), await userAt(hub.as("open"))];
  await plantAssets(app, open);
  const [dropped, lagging, leaking] = await Promise.all([1, 2, 3].map(() => bareClient(hub.as("app"))));
  archives.push(await capture(hub.as("sys")));

  await dropped.send("SUB dropped 1");
  await flood(app, "dropped", async () => (await monitor(hub, "varz")).slow_consumers > 0);
  await lagging.send("SUB lagging 1");
  await flood(
    app,
    "lagging",
    async () => (await monitor(hub, "connz?sort=pending")).connections[0].pending_bytes > 2 * MIB,
  );
  await leaking.send(...Array.from({ length: 2000 }, (_, id) => `SUB leak.${id} ${id}`));
  await app.fill(96, () => ["CACHE.item", "x".repeat(10_000)]);
  await app.api("STREAM.UPDATE.JOBS", { ...(await app.config("JOBS")), description: "new" });
  await app.api("CONSUMER.DELETE.JOBS.gone");
  for (const name of ["a", "b", "c"]) await app.addConsumer("JOBS", name);

  const config = JSON.parse(readFileSync(hub.configPath, "utf8"));
  writeFileSync(
    hub.configPath,
    JSON.stringify({ ...config, accounts: { ...config.accounts, LATE: {} } }, null, 2),
  );
  process.kill(hub.pid, "SIGHUP");
  await eventually(async () => expect(await hub.log()).toContain("Reloaded server configuration"));
  process.kill(edge.pid, "SIGINT");
  await eventually(async () => expect((await monitor(hub, "leafz")).leafnodes).toBe(0));
  await startEdge(hub);
  archives.push(await capture(hub.as("sys")));
});

it("finds what was planted in a server, in whichever order the archives come", () =>
  expectFindings(archives.toReversed(), LONE));

it.skipIf(!PEER)("agrees with natscli", () => expectAgreement(archives[1]));

it("diff tells the same story", async () => {
  const { json } = await ok(nats(["audit", "diff", ...archives, "-j"]));
  expect(json.changes.map(({ kind, entity, change }) => `${kind} ${entity} ${change}`)).toEqual([
    "server edge restarted",
    "server edge reconfigured",
    "server hub reconfigured",
    "account LATE came",
    "stream APP/JOBS reconfigured",
    "consumer APP/JOBS/gone went",
    ...["a", "b", "c"].map((name) => `consumer APP/JOBS/${name} came`),
  ]);
  expect(json.changes[4].settings).toEqual([{ key: "description", from: null, to: "new" }]);
  expect(json.growth).toContainEqual({
    kind: "stream",
    entity: "APP/CACHE",
    metric: "messages",
    from: 0,
    to: 96,
  });
  expect(json.growth).toContainEqual({ kind: "consumer", entity: null, metric: "count", from: 6, to: 8 });
  const { stdout } = await ok(nats(["audit", "diff", ...archives, "--top=1"]));
  expect(stdout).toMatch(/description: unset → new[^]*APP\/CACHE +│ messages +│ 0 +│ 96 +│ \+96/);
});

it("judges an account by the limits in its JWT", async () => {
  const operator = createOperator({ conn: 1 });
  const { url: server } = await startServer(operator.config);
  const [system, user] = ["SYS", "APP"].map((account) => {
    const { jwt, seed } = operator.user(account, "user");
    return { server, jwt, seed };
  });
  expect((await analyzed(await capture(system))).ACCOUNTS_001.outcome_string).toBe("PASS");
  const connection = await Connection.open(user);
  await expectFindings(await capture(system), OPERATED);
  connection.close();
});
