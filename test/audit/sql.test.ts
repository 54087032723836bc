import { existsSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { Database } from "../../src/lib/audit/database/database.js";
import { csvOf } from "../../src/lib/values/csv.js";
import { capture, edited, sql } from "../support/analysis.js";
import { entriesOf, zipFile } from "../support/archives.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempDirectory, tempFile, tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox } from "../support/servers.js";
import { eventually } from "../support/wait.js";

const shared = sharedSandbox({ nodes: 3, leafs: 1 });
const archives = [];
const ask = (query, flags = [], options?) =>
  nats(["audit", "sql", archives[0], "-q", query, ...flags], options);

beforeAll(async () => {
  const [app, edge] = [await userAt(shared.url), await userAt(shared.servers[3].url())];
  await app.addStream("ORDERS", { num_replicas: 3 });
  await app.addConsumer("ORDERS", "worker");
  await edge.addStream("ORDERS", { subjects: ["edge.>"], first_seq: 2n ** 63n });
  for (const total of [10, 20]) {
    await app.fill(10, () => ["ORDERS.new", "order"]);
    const isSettled = async (path) => {
      const [{ sum }] = await sql(path, "SELECT sum(messages) AS sum FROM hx.stream_replicas");
      expect(sum).toBe(3 * total);
      return path;
    };
    archives.push(await eventually(async () => isSettled(await capture(shared.systemUrl))));
  }
});

describe.concurrent("the index", () => {
  it("has each server once, and a row for it in each epoch", async () => {
    const servers = await sql(archives, "SELECT name, cluster, version FROM hx.server_ident ORDER BY name");
    const version = expect.stringMatching(/^2\./);
    expect(servers.slice(1)).toEqual(["n1", "n2", "n3"].map((name) => ({ name, cluster: "c1", version })));
    expect(
      await sql(archives, "SELECT count(*) AS rows, count(DISTINCT pk) AS keys FROM hx.servers"),
    ).toEqual([{ rows: 8, keys: 4 }]);
  });

  it("has one row for a replicated asset, so that a plain sum is right", async () => {
    const sums = `SELECT (SELECT sum(messages) FROM streams WHERE epoch = e.epoch) AS messages,
      (SELECT sum(num_pending) FROM consumers WHERE epoch = e.epoch) AS pending,
      (SELECT count(*) FROM consumer_replicas WHERE epoch = e.epoch) AS replicas FROM epochs e ORDER BY epoch`;
    expect(await sql(archives, sums)).toEqual(
      [10, 20].map((n) => ({ messages: n, pending: n, replicas: 3 })),
    );
  });

  it("keeps apart the streams of one name in two domains, and every digit of a sequence", async () => {
    const { stdout } = await ok(ask("SELECT entity, first_seq FROM hx.streams ORDER BY 1", ["--csv"]));
    expect(stdout).toBe("entity,first_seq\nAPP1/ORDERS,1\nAPP1/ORDERS@leaf1,9223372036854775808\n");
  });

  it("fills the views of every entity that the deployment has", async () => {
    const views = [
      "accounts",
      "conns",
      "routes",
      "leafs",
      "raft_groups",
      "raft_members",
      "queues",
      "meta_peers",
    ];
    const [counts] = await sql(
      archives[0],
      `SELECT ${views.map((view) => `(SELECT count(*) FROM hx.${view}) AS ${view}`).join()}`,
    );
    expect(views.filter((view) => !(counts[view] > 0))).toEqual([]);
  });

  it("has a comment on every table and column, as --schema lists them", async () => {
    const stored = await sql(
      archives[0],
      `SELECT 'hx.' || table_name AS name, t.comment, list({name: column_name, type: data_type, comment: c.comment} ORDER BY column_index) AS columns
        FROM duckdb_columns() c JOIN (SELECT table_oid, comment FROM duckdb_tables() UNION SELECT view_oid, comment FROM duckdb_views()) t USING (table_oid)
        WHERE schema_name = 'hx' GROUP BY ALL`,
    );
    const comments = stored.flatMap((table) => [table, ...table.columns]).map(({ comment }) => comment);
    expect(comments.filter((comment) => !comment)).toEqual([]);
    const listed = (await ok(nats("audit sql --schema -j"))).json.map(({ name, comment, columns }) => ({
      name,
      comment,
      columns,
    }));
    const byName = (a, b) => a.name.localeCompare(b.name);
    expect(listed.sort(byName)).toEqual(
      stored.filter(({ name }) => name !== "hx.schema_version").sort(byName),
    );
    expect((await ok(nats("audit sql --schema"))).stdout).toMatch(
      /hx.streams \(view\): One row[^]*│ max_bytes +│ BIGINT +│ Most bytes/,
    );
  });

  it("has the tables of schema version 1: changing one needs a new version and a migration", async () => {
    const tables = (await ok(nats("audit sql --schema -j"))).json.filter(({ kind }) => kind === "table");
    const lines = tables.map(
      ({ name, columns }) => `${name}: ${columns.map(({ name, type }) => `${name} ${type}`).join(", ")}\n`,
    );
    expect(lines.join("")).toBe(readFileSync(new URL("schema-1.txt", import.meta.url), "utf8"));
  });

  it("loads a reply in which any value has the wrong form", async () => {
    const wrong = fc.constantFrom(
      null,
      "text",
      "\0",
      -1.5,
      2n ** 70n,
      true,
      [],
      [null, 1],
      {},
      { length: 1 },
    );
    for (const [seed, value] of fc.sample(wrong, 8).entries()) {
      let visited = seed;
      const spoil = (node) => {
        for (const key of typeof node === "object" && node ? Object.keys(node) : [])
          if (++visited % 7 === 0) node[key] = value;
          else spoil(node[key]);
      };
      const path = await edited(archives[0], { "*": (data, { special }) => special ?? spoil(data) });
      await ok(
        nats(`audit analyze ${path} ${archives[1]} --fail-on never --html ${tempPath("report.html")}`),
      );
    }
  });

  it("names a file that is no archive, or whose artifact is corrupt", async () => {
    await fails(
      nats(["audit", "sql", tempFile("notes.zip", "text"), "-q", "SELECT 1"]),
      2,
      /notes.zip.*not a ZIP/,
    );
    const tags = { cluster: "c", server: "n1", artifact_type: "variables" };
    const corrupt = zipFile(entriesOf([["capture/varz.json", tags, { data: {} }, { crc: 1 }]]));
    await fails(nats(`audit analyze ${corrupt}`), 2, /varz.json: it is corrupt/);
  });
});

describe.concurrent("audit sql", () => {
  it("reads stdin, and keeps strangers' text harmless in each form", async () => {
    const input = "SELECT '=1+1' AS a, chr(27) || 'x,' AS b, -2 AS c, NULL AS d, [1] AS e;\n";
    const piped = async (flag) => (await ok(nats(`audit sql ${archives[0]} ${flag}`, { input }))).stdout;
    expect(await piped("")).toMatch(/│ =1\+1 │ \\u001bx, │ -2 │ {3}│ \[1\] │\n.*\n1 row\n$/);
    expect(await piped("--csv")).toBe('a,b,c,d,e\n\'=1+1,"\u001bx,",-2,,[1]\n');
    expect(JSON.parse(await piped("-j"))).toEqual([{ a: "=1+1", b: "\u001bx,", c: -2, d: null, e: [1] }]);
  });

  it("gives the same shapes for no rows", async () => {
    expect((await ok(ask("SELECT 1 AS a WHERE false", ["-j"]))).json).toEqual([]);
    expect((await ok(ask("SELECT 1 AS a WHERE false", ["--csv"]))).stdout).toBe("a\n");
  });

  it.each([
    ["SELECT nmae FROM hx.servers", [], /faulty: .*"nmae" not found.*\n.*"name"/],
    ["DELETE FROM hx.server_stats", [], /read-only/],
    ["SELECT count(*) FROM range(1e13::BIGINT)", ["--max-time=200ms"], /longer than the limit of 200ms/],
    [
      "SELECT list(i::VARCHAR) FROM range(1e9::BIGINT) t(i)",
      ["--max-memory=256MB"],
      /more memory than the limit of 256 MiB/,
    ],
    ["SELECT length(repeat('x', 2000000000))", ["--max-memory=256MB"], /more memory/],
    [" ", [], /there is no query/],
  ])("%s exits 2, and leaves no file", async (query, flags, message) => {
    const TMPDIR = tempDirectory();
    expect((await fails(ask(query, flags, { env: { TMPDIR } }), 2, message)).stdout).toBe("");
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});

it("a query reaches nothing but the index", async ({ onTestFinished }) => {
  const [secret, written] = [tempFile("secret.csv", "a\nsecret\n"), tempPath("out.csv")];
  const database = new Database();
  onTestFinished(() => database.close());
  for (const query of [
    `FROM '${secret}'`,
    `FROM read_text('${secret}')`,
    `WITH t AS (SELECT (SELECT a FROM read_csv('${secret}'))) FROM t`,
    `FROM query('FROM read_text(''${secret}'')')`,
    `FROM query_table('${secret}')`,
    `DESCRIBE '${secret}'`,
    "FROM glob('/*')",
    `COPY (SELECT 1) TO '${written}'`,
    `ATTACH '${written}'`,
    `EXPORT DATABASE '${written}'`,
    "LOAD json",
    "SET threads = 1",
    "PRAGMA version",
    "CALL checkpoint()",
    "FROM duckdb_settings()",
    "FROM pg_catalog.pg_settings",
    "FROM duckdb_databases",
    "SELECT current_setting('temp_directory')",
    "SELECT 'temp_directory'.current_setting()",
    "EXPLAIN ANALYZE DELETE FROM hx.epochs",
    "SELECT 1; SELECT 2",
    "SELECT 1; DROP TABLE hx.epochs",
    "CREATE TEMP TABLE t AS SELECT 1",
    `SELECT ${"(".repeat(50_000)}1${")".repeat(50_000)}`,
  ])
    await expect(database.call("query", query), query.slice(0, 80)).rejects.toMatchObject({ kind: "usage" });
  expect(existsSync(written)).toBe(false);
  const fine = "WITH n AS (FROM range(3)) SELECT count(*), 'DROP; read_text' FROM n -- DELETE";
  expect((await database.call("query", fine)).rows).toEqual([[3, "DROP; read_text"]]);
});

it("CSV gives back any text, behind an apostrophe if a spreadsheet would run it", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a,"\r\n =+-@\t') });
  fc.assert(
    fc.property(fc.array(text, { minLength: 1 }), (row) => {
      const fields = [...csvOf([row]).matchAll(/(?:"((?:[^"]|"")*)"|([^,\n"]*))[,\n]/gy)].map(
        ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
      );
      expect(fields.map((field) => field.replace(/^'/, ""))).toEqual(row);
      expect(fields.filter((field) => /^[=+\-@\t\r]/.test(field))).toEqual([]);
    }),
  );
});
