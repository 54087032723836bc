import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { analyzed, capture, inWords } from "../support/analysis.js";
import { fails, nats, natscli, ok } from "../support/cli.js";
import { SAVED_AS, tempFile, tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox } from "../support/servers.js";
import { PEER } from "../support/tools.js";

const shared = sharedSandbox();
let archive;
const analyze = (flags = "") => nats(`audit analyze ${archive} ${flags}`);
const configured = (text) => `--config ${tempFile("checks.yaml", text)}`;

const CONFIG = `set:
  JETSTREAM_002.subjects: 2
skip: [accounts]
accept:
  - { code: STREAM_104, entity: "APP1/S*", reason: scratch }
checks:
  - code: SHOP_001
    name: Too few orders
    severity: fail
    params: { least: 10 }
    sql: SELECT pk, entity, messages FROM latest.streams WHERE name = 'ORDERS' AND messages < $least
    message: "has only {messages}"
    remedy: Call sales.
`;

beforeAll(async () => {
  const app = await userAt(shared.url);
  for (let index = 1; index <= 7; index++) await app.addStream(`S${index}`);
  await app.addStream("ORDERS");
  await app.addStream("<b|[x](y)&", { subjects: ["odd"], max_msgs: 3 });
  await app.fill(6, (n) => [n > 3 ? "odd" : `ORDERS.${n}`, "order"]);
  archive = await capture(shared.systemUrl);
});

describe.concurrent("audit analyze", () => {
  it("ends with the worst, says what it leaves out, and exits as --fail-on says", async () => {
    const { stdout } = await ok(analyze());
    expect(stdout).toMatch(
      /\[PASS\][^]*\[SKIP\][^]*\[WARN\] \[STREAM_104\].*\n(.*APP1\/.*\n){5}.*and 3 more.*\n +Fix: .*\n\nVerdict: WARN \(0 FAIL, 3 WARN/,
    );
    const strict = await fails(
      analyze("--fail-on warn --max-examples 0"),
      7,
      "3 checks did not pass: ACCOUNTS_101, JETSTREAM_003, STREAM_104",
    );
    expect(strict.stdout).toContain("APP1/S7");
  });

  it("has every finding in its JSON, with the values", async () => {
    const { json, stderr } = await ok(analyze("-j --max-examples 2 --verbose"));
    const { examples, findings, outcome } = json.checks.find(({ check }) => check.code === "STREAM_104");
    expect([json.type, outcome, examples.examples.length, findings.length]).toEqual([
      "io.nats.audit.v1.analysis",
      1,
      2,
      8,
    ]);
    expect(findings[1]).toMatchObject({
      severity: "warn",
      entity: "APP1/S1",
      entity_pk: expect.any(Number),
      values: { bytes: 0 },
    });
    expect(stderr).toMatch(/STREAM_104: WARN in \d/);
  });

  it("takes thresholds, skips, known findings and checks from a file, and flags beat that", async () => {
    const results = await analyzed(archive, configured(CONFIG));
    expect(["JETSTREAM_002", "ACCOUNTS_101", "SHOP_001"].map((code) => inWords(results[code]))).toEqual([
      "WARN APP1/ORDERS: holds 3 subjects",
      "SKIP it is skipped on request",
      "FAIL APP1/ORDERS: has only 3",
    ]);
    expect(results.STREAM_104).toMatchObject({
      findings: [{ entity: "APP1/ORDERS" }],
      accepted: Array(7).fill({ reason: "scratch" }),
    });
    await fails(analyze(configured(CONFIG)), 7, "1 check did not pass: SHOP_001");
    await ok(
      analyze(`${configured(CONFIG)} --set SHOP_001.least=3 --skip STREAM_104,jetstream --fail-on warn`),
    );
  });

  it("skips a user's check whose data is missing", async () => {
    const results = await analyzed(
      await capture(shared.systemUrl, { include: { streams: false } }),
      configured(CONFIG),
    );
    expect(inWords(results.SHOP_001)).toBe("SKIP the capture lacks the streams data of every server");
  });

  it.each([
    ["--set SERVER_003.cpu_percnt=1", /no parameter .*\nDid you mean SERVER_003.cpu_percent/],
    ["--set SERVER_003.cpu=lots", /"lots" is not a number/],
    ["--skip STREAM_999", /there is no check "STREAM_999"/],
    ["--json --markdown", /cannot go with/],
    ["--load saved.json", /either archives or --load/],
    [configured("skips: []"), /checks.yaml: unknown key "skips"/],
    [configured("checks: [{code: A, name: a}]"), /checks\[0\].sql: it is missing/],
    [configured("checks: [{code: A, name: a, sql: DROP TABLE hx.epochs}]"), /check A: only a SELECT/],
  ])("refuses %s", (flags, message) => fails(analyze(flags), 2, message));

  it("writes Markdown and JUnit in which names stay text", async () => {
    const junit = tempPath("checks.xml");
    const { stdout } = await fails(analyze(`--markdown --junit ${junit} --fail-on warn`), 7, "3 checks");
    expect(stdout).toContain("- APP1/\\<b\\|\\[x\\](y)\\&: has 3 of at most 3");
    const xml = readFileSync(junit, "utf8");
    expect(xml).toMatch(/<testsuites .*failures="3"/);
    expect(xml).toContain('message="1 finding">APP1/&#60;b|[x](y)&#38;: has 3');
    expect(xml).toContain("APP1/S7");
  });

  it("saves and loads, and loses no file", async () => {
    const saved = tempPath("saved.json");
    const first = await ok(analyze(`--save ${saved}`));
    expect((await ok(nats(`audit analyze --load ${saved}`))).stdout).toBe(first.stdout);
    expect(statSync(saved).mode & 0o077).toBe(0);
    await fails(nats(`audit analyze --load ${saved} --fail-on warn`), 7, "3 checks");
    await fails(nats(`audit analyze --load ${saved} --skip STREAM_104`), 2, "cannot go with");
    await fails(analyze(`--save ${saved}`), 2, "without --force");
    await fails(analyze(`--junit ${tempFile("other.zip", "a capture")}`), 2, "without --force");
    await fails(analyze(`--html ${archive}`), 2, "would overwrite");
    await fails(
      nats(`audit analyze missing.zip -f --save ${saved} --html ${join(dirname(saved), "r.html")}`),
      2,
      "missing.zip",
    );
    expect([readdirSync(dirname(saved)), JSON.parse(readFileSync(saved, "utf8")).outcomes.WARN]).toEqual([
      ["saved.json"],
      3,
    ]);
    await fails(nats(`audit analyze --load ${tempFile("other.json", "{}")}`), 2, "is not a saved analysis");
  });

  it.skipIf(!PEER)("loads natscli's analysis, and natscli loads ours", async () => {
    const [ours, theirs] = [tempPath("ours.json"), tempPath("theirs.json")];
    await Promise.all([
      ok(analyze(`--save ${ours}`)),
      ok(natscli(`audit analyze ${archive} --save ${theirs}`)),
    ]);
    expect((await ok(natscli(`audit analyze --load ${ours}`))).stdout).toMatch(
      /\[WARN\] \[STREAM_104\].*\n - APP1\/ORDERS: holds/,
    );
    expect((await ok(nats(`audit analyze --load ${theirs}`))).stdout).toMatch(
      /\[WARN\] \[JETSTREAM_003\].*\n +- .*<b[^]*1 WARN/,
    );
  });
});

describe.concurrent("audit checks", () => {
  it.each(Object.entries(SAVED_AS))("reads a configuration saved with %s", async (_name, save) => {
    const { json } = await ok(nats(`audit checks -j ${configured(save(CONFIG))}`));
    expect(json.at(-1)).toMatchObject({
      code: "SHOP_001",
      suite: "shop",
      configuration: { least: { default: 10 } },
    });
  });

  it("lists the thresholds in force, and explains one check", async () => {
    expect((await ok(nats("audit ls --set LINK_102.leaf=2s"))).stdout).toMatch(
      /LINK_102 .*route \(100ms\), gateway \(400ms\), leaf \(2s\)/,
    );
    expect((await ok(nats("audit checks stream_104"))).stdout).toMatch(/Fix: Set one[^]*FROM latest.streams/);
    await fails(nats("audit checks STREAM_1044"), 4, "Did you mean STREAM_104");
  });

  it.skipIf(!PEER)("has natscli's codes, names, parameters and defaults", async () => {
    const [ours, theirs] = [
      (await ok(nats("audit checks -j"))).json,
      (await ok(natscli("audit checks --json"))).json,
    ];
    const gist = ({ code, suite, name, configuration }) => [
      code,
      suite,
      name,
      Object.fromEntries(
        Object.entries(configuration ?? {}).map(([key, param]) => [
          key.replace("cpu_percent", "cpu"),
          param.default,
        ]),
      ),
    ];
    expect(ours.filter(({ code }) => /_0\d\d$/.test(code)).map(gist)).toEqual(theirs.map(gist).sort());
  });
});

it("audit diff finds nothing between a capture and itself, and says what it cannot compare", async () => {
  expect((await ok(nats(`audit diff ${archive} ${archive}`))).stdout).toMatch(/Nothing came[^]*Nothing grew/);
  const partial = await capture(shared.systemUrl, { include: { streams: false } });
  const { json, stderr } = await ok(nats(`audit diff ${archive} ${partial} -j`));
  expect(json).toMatchObject({ changes: [], not_compared: ["stream", "consumer"] });
  expect(stderr).toContain("streams are not compared");
});
