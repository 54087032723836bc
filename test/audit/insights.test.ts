import { copyFileSync, existsSync, readdirSync, readFileSync, rmdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { beforeAll, describe, expect, it } from "vitest";
import { fails, nats, natscli, ok, startNats } from "../support/cli.js";
import { tempDirectory, tempFile, tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

async function serve(url, directory, flags = "") {
  const service = startNats(`-s ${url} insights serve --data-dir ${directory} -j ${flags}`);
  await service.shown(/"ready"|error:/);
  const events = () =>
    service
      .stdout()
      .match(/.*\n/g)
      .map((line) => JSON.parse(line));
  const epochs = () => events().flatMap(({ epoch }) => epoch ?? []);
  return {
    ...service,
    events,
    epochs,
    async nextEpochs(count) {
      const { length } = epochs();
      await eventually(() => expect(epochs().length).toBeGreaterThanOrEqual(length + count));
    },
  };
}

/** Gives the reply's JSON or CSV, or its error as "code text". */
async function ask({ connection }, action, body = {}, headers = {}) {
  const reply = await connection.request(
    `$INS.${action}`,
    typeof body === "string" ? body : JSON.stringify(body),
    { fields: Object.entries(headers) },
  );
  const given = Object.fromEntries(reply.fields);
  const code = given["Nats-Service-Error-Code"];
  if (code) return `${code} ${given["Nats-Service-Error"]}`;
  return given["Content-Type"] === "text/csv" ? String(reply.data) : JSON.parse(reply.data);
}

async function inFile(path, sql) {
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  const rows = (await connection.runAndReadAll(sql)).getRowsJson();
  connection.closeSync();
  instance.closeSync();
  return rows;
}

describe("a service that answers on another account", () => {
  const shared = sharedSandbox({ accounts: ["SHOP", "OPS"] });
  const directory = tempDirectory();
  let [service, ops, shop] = [];

  beforeAll(async () => {
    [ops, shop] = [await userAt(shared.servers[0].url("OPS")), await userAt(shared.url)];
    for (let index = 0; index < 130; index++) await shop.addStream(`S${index}`, { storage: "memory" });
    const context = tempFile("ops.json", JSON.stringify({ url: ops.url }));
    const flags = `--api-context ${context} --interval 1s --backup-ttl 1h --set SERVER_003.cpu=99 --max-memory 256MB`;
    service = await serve(shared.systemUrl, directory, flags);
    await shop.api("STREAM.DELETE.S0");
    await service.nextEpochs(2);
    return () => (service.child.kill("SIGTERM"), service.ended);
  });

  it("answers queries, with parameters, as JSON and as CSV", async () => {
    const request = {
      sql: "SELECT name, $2 + 1 AS n FROM hx.server_ident WHERE name = $1",
      params: ["n1", 41],
    };
    expect(await ask(ops, "db.query", request)).toEqual([{ name: "n1", n: 42 }]);
    expect(await ask(ops, "db.query", request, { Accept: "text/csv" })).toBe("name,n\nn1,42\n");
    expect(
      (await ok(ops.nats(["insights", "query", "SELECT $1 AS a", "--param", "x'y", "-j"]))).json,
    ).toEqual([{ a: "x'y" }]);
    expect((await ok(ops.nats("insights query --csv", { input: "SELECT 1 AS a WHERE false" }))).stdout).toBe(
      "a\n",
    );
    await fails(ops.nats(["insights", "query", "DROP TABLE hx.epochs"]), 2, "read-only");
    await fails(shop.nats("insights findings"), 4, "no Insights service answers");
  });

  it.each([
    ["db.query", { sql: "DELETE FROM hx.epochs" }, /^400 only a SELECT/],
    [
      "db.query",
      { sql: `FROM read_blob('${directory}/insights.duckdb')` },
      /^400 the function read_blob is out of bounds/,
    ],
    ["db.query", { sql: "SELECT $1" }, /^400 the query has 1 parameter, and was given 0/],
    ["db.query", {}, /^400 sql: it is missing/],
    ["db.query", "{", /^400 invalid JSON/],
    [
      "db.query",
      { sql: "SELECT repeat('x', 2000000)" },
      /^413 the reply of 1.9 MiB is over the server's maximum payload of 1.0 MiB/,
    ],
    ["checks.info", {}, /^400 code: it is missing/],
    ["checks.info", { code: "NO\r\nSUCH" }, /^404 there is no check "NO SUCH"/],
    ["checks.findings", { code: "NO_SUCH" }, /^404/],
    ["checks.findings", { time: { duration: "soon" } }, /^400 time.duration: "soon" is not a duration/],
    ["checks.findings", { time: { duration: "-1h" } }, /^400/],
    ["db.backup", { start_epoch: "2030-01-01", end_epoch: "2020-01-01" }, /^400 start_epoch is after/],
    ["db.backup", { end_epoch: "2020-01-01" }, /^404 there is no epoch/],
  ])("refuses %s %j", async (action, body, error) => expect(await ask(ops, action, body)).toMatch(error));

  it("describes its checks, with the thresholds in force", async () => {
    const groups = await ask(ops, "checks.list", "");
    const listed = groups
      .find(({ label }) => label === "server")
      .checks.find(({ code }) => code === "SERVER_003");
    expect(listed).toMatchObject({
      scope: "server",
      optimization: false,
      params: [{ name: "cpu_percent", default: 90, resolved: 99 }],
    });
    expect(await ask(ops, "checks.info", { code: "SERVER_003" })).toMatchObject({
      ...listed,
      severity: "fail",
      category: "server",
    });
  });

  it("pages its findings, of the latest epoch or of a while", async () => {
    const code = "STREAM_104";
    const { rows, page_info } = await ask(ops, "checks.findings", { code, page: 2 });
    expect([rows.length, page_info]).toEqual([29, { page: 2, total_pages: 2, total_rows: 129 }]);
    expect(rows[0]).toMatchObject({
      code,
      severity: "warn",
      entity_pk: expect.any(Number),
      check_name: "Stream without limits",
      bytes: 0,
    });
    expect(await ask(ops, "checks.findings", { code }, { Accept: "text/csv" })).toMatch(
      /^code,severity,entity,.*,bytes\nSTREAM_104,warn,SHOP\/S1,/,
    );
    await fails(ops.nats("insights findings ACCOUNTS_001"), 0, "ACCOUNTS_001 was skipped: servers report");
    const { json } = await ok(ops.nats(`insights findings ${code} --duration 1h -j`));
    expect([json.length, json[0].entity, json[0].epoch < json[1].epoch]).toEqual([130, "SHOP/S0", true]);
    expect((await ok(ops.nats("insights findings"))).stdout).toMatch(
      /^131 findings as of[^]*│ warn +│ ACCOUNTS_101 +│ OPS/,
    );
  });

  it("backs whole epochs up into a file that a service can open, one backup at a time", async () => {
    const [, second] = service.epochs();
    const request = { start_epoch: second, end_epoch: second };
    const [backup, refusal] = await Promise.all([
      ask(ops, "db.backup", request),
      ask(ops, "db.backup", request),
    ]);
    expect(refusal).toMatch(/^409 /);
    expect(backup).toMatchObject({ size: statSync(backup.filename).size, epochs: 1, bucket: "" });
    const counts =
      "SELECT count(DISTINCT epoch), (SELECT count(*) > 128 FROM hx.findings), count(*) > 128 FROM hx.streams";
    expect(await inFile(backup.filename, counts)).toEqual([["1", true, true]]);

    const restored = tempDirectory();
    copyFileSync(backup.filename, join(restored, "insights.duckdb"));
    const other = await serve(shared.systemUrl, restored);
    expect(
      await ask(await userAt(shared.systemUrl), "db.query", {
        sql: "SELECT min(epoch) AS first FROM epochs",
      }),
    ).toEqual([{ first: second }]);
    await fails(nats(`-s ${shared.systemUrl} insights backup --upload`), 1, /cannot upload: .*JetStream/);
    other.child.kill("SIGTERM");
  });

  it("uploads a backup, and keeps the file only if asked", async () => {
    const { json } = await ok(ops.nats("insights backup --upload -j"));
    expect([json.bucket, existsSync(json.filename)]).toEqual(["insights-backups", false]);
    const { config, state } = await ops.info("OBJ_insights-backups");
    expect([config.max_age, state.bytes > json.size]).toEqual([3600e9, true]);
    expect((await ok(ops.nats("insights backup --upload --retain --start-epoch 1h"))).stdout).toMatch(
      /File: .*duckdb[^]*Object: insights-/,
    );
    expect(readdirSync(join(directory, "backups"))).toHaveLength(2);
  });

  it.skipIf(!PEER)("is a micro service to natscli, which can fetch an upload", async () => {
    const { object_name, filename } = await ask(ops, "db.backup", { upload: true, retain: true });
    const fetched = tempPath("fetched.duckdb");
    await ok(natscli(`-s ${ops.url} object get insights-backups ${object_name} -O ${fetched} --no-progress`));
    expect(readFileSync(fetched).equals(readFileSync(filename))).toBe(true);
    expect((await ok(ops.natscli("micro stats insights"))).stdout).toMatch(/db-query/);
  });

  it("outlives a query that ends its engine, and keeps a second service out", async () => {
    expect(await ask(ops, "db.query", { sql: "SELECT length(repeat('x', 2000000000))" })).toMatch(
      /^400 the query needs more memory/,
    );
    await fails(
      nats(`-s ${shared.systemUrl} insights serve --data-dir ${directory}`),
      1,
      "in use by another process",
    );
    await service.nextEpochs(1);
  });
});

describe("a service's life", () => {
  const system = (server) => `nats://sys:sys@${server.address}`;
  const WHOLE =
    "SELECT e.epoch, is_checked, (SELECT count(*) FROM servers WHERE epoch = e.epoch) AS servers FROM epochs e ORDER BY epoch";

  it("outlives a restart of the server, and answers what it has been sent before it ends", async () => {
    const first = await startServer({ ...SYSTEM_CONFIG, server_name: "only" });
    const service = await serve(system(first), tempDirectory(), "--interval 500ms");
    process.kill(first.pid, "SIGKILL");
    await service.shown(/An epoch is missed/);
    await startServer({ ...SYSTEM_CONFIG, server_name: "only", listen: first.address });
    const user = await userAt(system(first));
    await eventually(async () =>
      expect((await ask(user, "checks.findings", { code: "SERVER_109" })).rows).toMatchObject([
        { entity: "only" },
      ]),
    );

    const slow = ask(user, "db.query", {
      sql: "SELECT count(*) AS n FROM range(300000000) t(i) WHERE i % 3 = 0",
    });
    await ask(user, "checks.list");
    service.child.kill("SIGTERM");
    expect(await slow).toEqual([{ n: 1e8 }]);
    await ok(service.ended);
  });

  it("reopens after kill -9 with every finished epoch and no half one, and forgets old ones", async () => {
    const [server, directory] = [await startServer(SYSTEM_CONFIG), tempDirectory()];
    const [user, finished] = [await userAt(system(server)), []];
    for (const epochs of [1, 2]) {
      // Without a pause between epochs, it is in the middle of one.
      const service = await serve(system(server), directory, "--interval 1ms");
      await service.nextEpochs(epochs);
      service.child.kill("SIGKILL");
      await service.ended;
      finished.push(...service.epochs());
    }
    const reopened = await serve(system(server), directory, "--interval 1h");
    await eventually(() => expect(reopened.epochs()).toHaveLength(1));
    const stored = await ask(user, "db.query", { sql: WHOLE });
    expect(stored.map(({ epoch }) => epoch)).toEqual(expect.arrayContaining(finished));
    expect(stored.filter(({ is_checked, servers }) => !is_checked || servers !== 1)).toEqual([]);
    reopened.child.kill("SIGINT");
    await ok(reopened.ended);
    expect(readdirSync(directory).sort()).toEqual(["backups", "insights.duckdb"]);

    const forgetful = await serve(system(server), directory, "--interval 1h --retention 1ms");
    await eventually(() => expect(forgetful.epochs()).toHaveLength(1));
    const left =
      "SELECT (SELECT count(*) FROM epochs) AS epochs, count(*) AS orphans FROM conn_ident ANTI JOIN conn_stats USING (pk)";
    expect(await ask(user, "db.query", { sql: left })).toEqual([{ epochs: 1, orphans: 0 }]);
    forgetful.child.kill("SIGINT");
  });

  it("tells of an internal fault only in its log", async () => {
    const [server, directory] = [await startServer(SYSTEM_CONFIG), tempDirectory()];
    const service = await serve(system(server), directory);
    rmdirSync(join(directory, "backups"));
    expect(await ask(await userAt(system(server)), "db.backup")).toBe("500 internal error");
    await service.shown(/Cannot answer \$INS.db.backup: .*backups/);
    service.child.kill("SIGINT");
  });

  it("does not start on a wrong setting, nor touch a database that is not its own", async () => {
    const [server, newer] = [await startServer(SYSTEM_CONFIG), tempDirectory()];
    const start = (user, directory, flags = "") =>
      nats(`-s nats://${user}@${server.address} insights serve --data-dir ${directory} ${flags}`);
    await inFile(
      join(newer, "insights.duckdb"),
      "CREATE SCHEMA hx; CREATE TABLE hx.schema_version AS SELECT 2 AS version",
    );
    await fails(start("sys:sys", newer), 2, "schema version 2, and this release knows only 1");
    await fails(start("sys:wrong", tempDirectory()), 3, /error/);
    await fails(start("app:app", tempDirectory()), 3, /system account/);
    const config = tempFile("checks.yaml", "checks: [{code: A, name: a, sql: SELECT nothing}]");
    await fails(start("sys:sys", tempDirectory(), `--config ${config}`), 2, "check A: the query is faulty");
  });
});
