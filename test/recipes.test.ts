// The recipes of docs/ci.md, run as they are written there.
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, it } from "vitest";
import { daysLater, ok, ROOT, run } from "./support/cli.js";
import { tempDirectory, writeFile } from "./support/files.js";
import { userAt } from "./support/jetstream.js";
import { sandbox, sharedSandbox } from "./support/servers.js";
import { linkedProgram } from "./support/shells.js";

const RECIPES = Object.fromEntries(
  [...readFileSync(join(ROOT, "docs/ci.md"), "utf8").matchAll(/^## (.+)[^]*?^```sh\n([^]*?)^```/gm)].map(
    ([, title, script]) => [title, script],
  ),
);

/** A pipeline's job, with a working directory of its own. */
function job(title, variables = {}) {
  const cwd = tempDirectory();
  const PATH = linkedProgram() + delimiter + process.env.PATH;
  return {
    run: ({ env } = {}) => run(["sh", "-ec", RECIPES[title]], { cwd, env: { PATH, ...variables, ...env } }),
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    write: (name, content) => writeFile(join(cwd, name), content),
  };
}

async function trips(command, finding) {
  const { code, stdout, stderr } = await command;
  expect(stdout + stderr).toMatch(finding);
  expect(code).toBe(7);
}

it("every recipe is tested here", () => {
  expect(Object.keys(RECIPES)).toEqual([
    "Certificate gate",
    "Drift gate",
    "Audit with JUnit",
    "Bench regression",
    "Tests in a sandbox",
  ]);
});

it("the certificate gate trips before a certificate ends, and the audit reports a server that died", async () => {
  const { servers, systemUrl, caFile } = await sandbox({ nodes: 3, tls: true });
  const gate = job("Certificate gate", { NATS_URL: `127.0.0.1:${servers[0].port}`, NATS_CA: caFile });
  expect((await ok(gate.run())).stdout.match(/│ OK /g)).toHaveLength(3);
  await trips(gate.run(daysLater(340)), "expiring_soon");

  const audit = job("Audit with JUnit", { NATS_URL: systemUrl, NATS_CA: caFile });
  await ok(audit.run());
  expect(audit.read("audit.xml")).toMatch(/<testsuites[^>]* failures="0"/);
  process.kill(servers[2].pid, "SIGKILL");
  await trips(audit.run({ env: { NATS_TIMEOUT: "2s" } }), "n3");
  expect(audit.read("audit.xml")).toMatch(/<failure[^]*n3/);
  expect(audit.read("audit.html")).toContain("n3");
});

describe.concurrent("on one server", () => {
  const shared = sharedSandbox({ accounts: 2 });

  it("the drift gate trips on a change, and on what the file lacks", async () => {
    const user = await userAt(shared.servers[0].url("APP1"));
    const gate = job("Drift gate", { NATS_URL: user.url });
    await user.addStream("ORDERS", { max_msgs: 10 });
    gate.write("account.yaml", (await ok(user.nats("export"))).stdout);
    await ok(gate.run());

    await ok(user.nats("stream edit ORDERS --max-msgs 20 --force"));
    await user.addStream("STRAY");
    await trips(gate.run(), /max_msgs.*20.*10[^]*STRAY/);
  });

  it("the bench keeps a baseline, and trips below it", async () => {
    const user = await userAt(shared.servers[0].url("APP2"));
    const gate = job("Bench regression", { NATS_URL: user.url });
    await ok(gate.run());
    const first = JSON.parse(gate.read("baseline.json"));
    expect(first.msgs).toBe(50_000);

    // Baselines that any machine beats or misses, as no test may depend on speed.
    const scaled = (times) =>
      JSON.stringify({
        ...first,
        msgs_per_sec: first.msgs_per_sec * times,
        latency: { ...first.latency, p99: first.latency.p99 / times },
      });
    gate.write("baseline.json", scaled(1e-4));
    await ok(gate.run());
    gate.write("baseline.json", scaled(1e4));
    await trips(gate.run(), "baseline");
    expect(gate.read("baseline.json")).toBe(scaled(1e4));
    expect((await user.api("STREAM.NAMES")).total).toBe(0);
  });

  it("tests in a sandbox find their streams filled, and set the exit code", async () => {
    const tests = job("Tests in a sandbox");
    tests.write("account.yaml", "streams: [{name: ORDERS, subjects: [orders.>], num_replicas: 3}]");
    tests.write("fixtures.nats", "pub -J orders.new 'first order'\n");
    tests.write("package.json", '{"scripts": {"test": "nats stream get ORDERS 1 && exit 42"}}');
    const { code, stdout } = await tests.run({ env: { npm_config_update_notifier: "false" } });
    expect(stdout).toContain("first order");
    expect(code).toBe(42);
  });
});
