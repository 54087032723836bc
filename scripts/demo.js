// `npm run demo`: captures a real three-node cluster into an archive, queries it by tag, checks its TLS and loads it.
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ArchiveReader, startSandbox } from "natsops";
import { withJetStream } from "./seed.js";

const NATS = fileURLToPath(new URL("../bin/run.js", import.meta.url));

function say(text) {
  console.log(`\n# ${text}`);
}

async function fill({ servers: [server], caFile: tlsCa }) {
  await withJetStream({ server: server.url("SHOP"), tlsCa }, async ({ addStream, addConsumer, publish }) => {
    await addStream({ name: "ORDERS", subjects: ["orders.>"], num_replicas: 3, max_msgs: 100 });
    await addConsumer("ORDERS", "SHIP");
    await addConsumer("ORDERS", "MAIL");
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

function nats(line) {
  console.log(`$ nats ${line.replace(/\S*\*\S*/g, "'$&'")}`);
  const env = { ...sandbox.env, NATS_URL: sandbox.systemUrl };
  const { status } = spawnSync(process.execPath, [NATS, ...line.split(" ")], {
    cwd: directory,
    env,
    stdio: "inherit",
  });
  if (status !== 0) throw new Error(`nats ${line} exited ${status}`);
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

say("The archive is yours to explore");
console.log(`node bin/run.js audit query ${path} --type health --content`);
