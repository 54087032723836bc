import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { checkReplicas } from "../../src/lib/server/checks/account.js";
import { Verdict } from "../../src/lib/server/checks/verdict.js";
import { nats, natscli, ok } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { createOperator } from "../support/operator.js";
import { freePort, sandbox, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

let app, system;
const operator = createOperator();
const creds = (days) =>
  tempFile(
    "a.creds",
    operator.user("APP", "a", { exp: days && Math.floor(Date.now() / 1000) + days * 86_400 }).creds,
  );

beforeAll(async () => {
  const limited = {
    ...SYSTEM_CONFIG.accounts.APP,
    jetstream: { max_streams: 5, max_mem: 1e6, max_file: 1e9 },
  };
  const { address } = await startServer({
    ...SYSTEM_CONFIG,
    server_name: "one",
    jetstream: {},
    accounts: { ...SYSTEM_CONFIG.accounts, APP: limited },
  });
  [app, system] = [await userAt(`app:app@${address}`), await userAt(`sys:sys@${address}`)];
  await app.addStream("S", { metadata: { "io.nats.monitor.msgs-warn": "2" } });
  await app.fill(3, (n) => [`S.${n}`, "1000"]);
  await app.addStream("M", { subjects: undefined, mirror: { name: "S" } });
  await app.addStream("ALL", { sources: [{ name: "S" }] });
  await app.addConsumer("S", "C");
  for (const line of ["consumer next S C", "kv add B", "kv put B k v"]) await ok(app.nats(line));
  await eventually(async () =>
    expect([(await app.info("M")).state.messages, (await app.info("ALL")).state.messages]).toEqual([3, 3]),
  );

  const requests = app.connection.subscribe("echo");
  void (async () => {
    for (;;) {
      const { reply, data, fields } = await requests.next();
      app.connection.publish(reply, data, undefined, { fields });
    }
  })().catch(() => undefined);
});

const SLOW = "--connect-warn 1h --connect-critical 2h --rtt-warn 1h --rtt-critical 2h --req-critical 2h";
const userOf = (line) => (/^(server|meta)/.test(line) ? system : app);

/** A Nagios line without its words, and without the figures that change from run to run. */
function skeleton(line) {
  return line
    .replace(/ (OK|Warn|Crit):.*?(?= \| |\n)/, "")
    .replace(/(time|rtt|age|active|last_\w+|cpu|mem|connections|subscriptions|expiry)=-?[\d.]+/g, "$1=");
}

describe.concurrent("a check gives natscli's exit code and performance data", () => {
  it.each([
    [`connection ${SLOW} --req-warn 1h`, 0],
    [`connection ${SLOW} --req-warn 1ns`, 1],
    ["stream --stream S", 0],
    ["stream --stream S --subjects-warn 2 --subjects-critical 9", 1],
    ["stream --stream S --peer-expect 3", 2],
    ["stream --stream M --lag-critical 5 --seen-critical 1h --msgs-critical 3", 2],
    ["stream --stream ALL --min-sources 1 --max-sources 2 --lag-critical 5", 0],
    ["stream --stream NOPE", 2],
    ["consumer --stream S --consumer C --last-ack-critical 1h --waiting-critical 1", 0],
    ["consumer --stream S --consumer C --unprocessed-critical 2", 2],
    ["message --stream S --subject S.1 --content ^10 --age-critical 1h", 0],
    ["message --stream S --subject S.1 --body-timestamp --age-warn 1h", 1],
    ["message --stream S --subject S.9", 2],
    ["meta --expect 3 --lag-critical 1 --seen-critical 1s", 2],
    ["request --subject echo --payload hi --match-payload ^hi$ --response-warn 1m", 0],
    ["request --subject nobody", 2],
    ["jetstream", 0],
    ["jetstream --streams-warn 70 --streams-critical 90 --no-replicas", 1],
    ["server --name one --js-required --auth-required --uptime-warn 1h", 1],
    ["server --name one --conn-warn 100 --conn-critical 50", 2],
    ["server --name one --tls-required --mem-warn 10000000000 --mem-critical 20000000000", 2],
    ["kv --bucket B --key k --values-warn 1 --values-critical 5", 1],
    ["kv --bucket B --key nope", 2],
  ])("%s: %i", async (line, code) => {
    const ours = await userOf(line).nats(`server check ${line}`);
    expect([ours.code, ours.stdout.split(" ")[0]], ours.stdout).toEqual([
      code,
      ["OK", "WARNING", "CRITICAL"][code],
    ]);
    if (!PEER) return;
    const theirs = await userOf(line).natscli(`server check ${line}`);
    expect([ours.code, skeleton(ours.stdout)]).toEqual([theirs.code, skeleton(theirs.stdout)]);
  });

  it.skipIf(!PEER).each([
    ["prometheus --namespace my", (result) => result.stdout.replace(/^# HELP.*\n/gm, "").trim()],
    ["json", ({ json }) => ({ ...json, ok: undefined, critical: json.critical.length })],
  ])("as %s", async (format, gist) => {
    const line = `server check jetstream --streams-warn 1 --streams-critical 2 --format ${format}`;
    const [ours, theirs] = await Promise.all([app.nats(line), app.natscli(line)]);
    expect([ours.code, gist(ours)]).toEqual([theirs.code, gist(theirs)]);
  });

  it.skipIf(!PEER).each([
    [0, 2],
    [30, 0],
  ])("for a credential that expires in %i days", async (days, code) => {
    const line = `server check credential --credential ${creds(days)}`;
    const [ours, theirs] = await Promise.all([nats(line), natscli(line)]);
    expect([ours.code, theirs.code, skeleton(ours.stdout)]).toEqual([code, code, skeleton(theirs.stdout)]);
  });
});

describe.concurrent("where natscli misleads", () => {
  it.each([
    ["stream --stream S --msgs-warn 5", 1, "only 3 messages"],
    ["stream --stream S --subjects-critical 9", 0, "subjects=3;;9"],
    ["message --stream S", 0, "the last on S.3"],
    ["request --subject echo --headers A=1 --match-headers A=1", 0, "header A"],
    ["request --subject echo --match-headers A=1", 2, 'header A is ""'],
    ["server --name one --cpu-critical 100000", 0, "%;;100000"],
    ["jetstream --streams-critical 50", 2, "streams at 80%"],
    [
      `credential --credential ${creds(30)} --validity-warn 7d --validity-critical 1d`,
      0,
      ";604800.0000;86400.0000",
    ],
    [`credential --credential ${creds(3)} --validity-warn 7d --validity-critical 1d`, 1, "expires in"],
    [`credential --credential ${creds(-1)}`, 2, "expired at"],
  ])("%s: %i", async (line, code, text) => {
    expect(await userOf(line).nats(`server check ${line}`)).toMatchObject({
      code,
      stdout: expect.stringContaining(text),
    });
  });
});

it("is critical without a server, keeps the password out, and writes a file for Prometheus", async () => {
  const [line, file] = [
    `-s a:secret@127.0.0.1:${await freePort()} server check connection`,
    tempPath("a.prom"),
  ];
  const { code, stdout } = await nats(`${line} --format text`);
  expect([code, /^Connection: CRITICAL[^]*refused/.test(stdout), stdout.includes("secret")]).toEqual([
    2,
    true,
    false,
  ]);
  expect((await ok(nats(`${line} --format prometheus --outfile ${file}`))).stdout).toBe("");
  expect(readFileSync(file, "utf8")).toMatch(
    'nats_server_check_connections_status_code{item="Connection",status="CRITICAL"} 2\n',
  );
});

it.each(["stream", "strem", "connection --rtt-warn soon"])(
  "is unknown, not critical, when mistyped: %s",
  async (line) => {
    expect(await app.nats(`server check ${line}`)).toMatchObject({
      code: 3,
      stdout: expect.stringMatching(/^UNKNOWN /),
    });
  },
);

it("sees a certificate expire", async () => {
  const { systemUrl, caFile } = await sandbox({ tls: true });
  const { code, stdout } = await nats(
    `-s ${systemUrl} --tlsca ${caFile} server check server --name n1 --tls-required --tls-cert-warn 100y`,
  );
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/Warn:the client certificate expires in .* OK:it requires TLS/),
  ]);
});

it("a peer that its leader has never heard from has been silent for too long", () => {
  const peers = [
    { name: "n2", current: true, active: 0 },
    { name: "n3", current: false, active: 0 },
  ];
  const info = { config: { name: "S", num_replicas: 3 }, cluster: { leader: "n1", replicas: peers } };
  const verdict = new Verdict();
  checkReplicas(verdict, { items: [info], unavailable: new Map() }, 0, 5);
  expect(verdict.critical).toEqual(["1 unhealthy stream: S"]);
  expect(verdict.measures.find(({ name }) => name === "replicas_not_seen").value).toBe(1);
});
