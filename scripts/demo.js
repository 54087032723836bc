// `npm run demo`: plants a few problems in a real three-node cluster, checks its TLS, loads it, captures it into
// archives, queries those, and ends with their findings.
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ArchiveReader, startSandbox } from "natsops";
import { stopServer, withJetStream } from "./seed.js";

const NATS = fileURLToPath(new URL("../bin/run.js", import.meta.url));

function say(text) {
  console.log(`\n# ${text}`);
}

async function fill({ servers: [server], caFile: tlsCa }) {
  await withJetStream({ server: server.url("SHOP"), tlsCa }, async ({ addStream, addConsumer, publish }) => {
    await addStream({ name: "ORDERS", subjects: ["orders.>"], num_replicas: 3, max_msgs: 100 });
    await addConsumer("ORDERS", "SHIP");
    // Planted: a slip in a filter, a stream near its limit, and one that has neither limits nor replicas.
    await addConsumer("ORDERS", "MAIL", { filter_subject: "order.new" });
    for (let order = 1; order <= 95; order++) await publish("orders.new", `order ${order}`);
  });
  await withJetStream({ server: server.url("BILLING"), tlsCa }, async ({ addStream, publish }) => {
    await addStream({ name: "INVOICES", subjects: ["invoices.>"] });
    for (let invoice = 1; invoice <= 7; invoice++) await publish("invoices.sent", `invoice ${invoice}`);
  });
}

say("Starting three nats-server processes, with TLS, two accounts and their streams");
const sandbox = await startSandbox({
  nodes: 3,
  accounts: ["SHOP", "BILLING"],
  ocsp: true,
  onNotice: console.error,
});
const directory = mkdtempSync(join(tmpdir(), "natsops-demo-"));

function nats(line, { query, exits = 0 } = {}) {
  console.log(`$ nats ${line.replace(/\S*\*\S*/g, "'$&'")}${query ? ` "${query}"` : ""}`);
  const env = { ...sandbox.env, NATS_URL: sandbox.systemUrl };
  const { status } = spawnSync(process.execPath, [NATS, ...line.split(" "), ...(query ? [query] : [])], {
    cwd: directory,
    env,
    stdio: "inherit",
  });
  if (status !== exits) throw new Error(`nats ${line} exited ${status}`);
}

try {
  await fill(sandbox);
  say("The certificate chain of one server, with its stapled OCSP response");
  nats("account tls --ocsp --no-pem");
  say("The same verdict on every server of the cluster");
  nats("account tls --all");
  say("Capturing the cluster, as a user of the system account; the CPU profiles take five seconds");
  nats("audit gather -o demo.zip");
  say("A second of steady load over TLS, from one publisher to three subscribers");
  nats("bench pubsub bench.demo --subs 3 --throughput 5000 --duration 1s");
  say("More orders come in, and then n3 dies. A second capture names what it lacks, and exits 6");
  await withJetStream({ server: sandbox.url, tlsCa: sandbox.caFile }, async ({ publish }) => {
    for (let order = 96; order <= 98; order++) await publish("orders.new", `order ${order}`);
  });
  await stopServer(sandbox.servers[2]);
  nats("audit gather -o later.zip --no-server-profiles --timeout 2s", { exits: 6 });
} finally {
  await sandbox.stop();
}

say("The servers are gone. What does the archive hold?");
nats("audit info demo.zip");
say("Every replica of every stream");
nats("audit query demo.zip --type stream_info");
say("Labels narrow, repeated values widen, and * is a wildcard");
nats("audit query demo.zip --server-name n1 --server-name n2 --tag profile_name:goroutine*");

say("The same from a program, with ArchiveReader");
const path = join(directory, "demo.zip");
const archive = await ArchiveReader.open(path);
const orders = { account: "SHOP", stream: "ORDERS" };
for (const server of archive.servers(orders)) {
  const { state, config, cluster } = await archive.load({ ...orders, server });
  console.log(
    `ORDERS on ${server}: ${state.messages} of at most ${config.max_msgs} messages, led by ${cluster.leader}`,
  );
}
archive.close();

say("The same in SQL");
nats("audit sql demo.zip later.zip --query", {
  query: "SELECT epoch, entity, messages, peers_online, peers FROM hx.streams ORDER BY entity, epoch",
});
say("What changed between the two captures");
nats("audit diff demo.zip later.zip --top 1");
say("What is wrong, and how to mend it. A check fails, so it exits 7");
nats("audit analyze demo.zip later.zip --html report.html", { exits: 7 });

say("Open the report in a browser. The archives are beside it");
console.log(join(directory, "report.html"));
