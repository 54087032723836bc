import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startSandbox } from "../../dist/lib/index.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const ROUNDS = 5;
const FILL = "js pub async bench.js --create --purge";

/** `measured` and the `helper` beside it are both run by the tool in question. `confirm` is the server's count. */
const WORKLOADS = [
  { measured: "pub bench.a", msgs: 5e6, ratio: 1.7, confirm: "in_msgs" },
  { measured: "pub bench.a --size 16KB", msgs: 1e5, ratio: 1.2, confirm: "in_msgs" },
  {
    name: "pub to sub",
    measured: "sub bench.a",
    then: "pub bench.a",
    msgs: 2e6,
    ratio: 1.2,
    confirm: "out_msgs",
  },
  {
    measured: "service request bench.s",
    helper: "service serve bench.s",
    msgs: 1e4,
    ratio: 1.3,
    confirm: "in_msgs",
    each: 2,
  },
  { measured: "js pub sync bench.js --create --purge", msgs: 15e3, ratio: 1.3, confirm: "stored" },
  { measured: FILL, msgs: 2e5, ratio: 1.5, confirm: "stored" },
  { measured: "js ordered", before: FILL, msgs: 4e5, ratio: 1.3, confirm: "out_msgs" },
  { measured: "js consume", before: FILL, msgs: 2e5, ratio: 1.3, confirm: "out_msgs" },
  { measured: "kv put --purge", before: "kv put", msgs: 15e3, ratio: 1.2, confirm: "in_msgs" },
  { measured: "kv get", before: "kv put --purge", msgs: 15e3, ratio: 1.2, confirm: "out_msgs" },
];

async function* compare(peer, { name, measured, then, helper, before, msgs, ratio, confirm, each = 1 }) {
  const sandbox = await startSandbox();
  const ask = async (path) => (await fetch(`${sandbox.servers[0].monitorUrl}/${path}`)).json();
  const line = (program, words) => [...program, "bench", ...words.split(" "), "--no-progress"];
  const counted = (program, words, ...more) =>
    measure([...line(program, words), "--msgs", String(msgs), ...more], sandbox.env);
  const subscribed = async (subject) => {
    while (!(await ask(`subsz?subs=1&test=${subject}`)).subscriptions_list?.length) await sleep(20);
  };

  const run = (program) => async () => {
    const csv = join(sandbox.directory, "result.csv");
    const [command, ...args] = helper ? line(program, helper) : [];
    const beside = command && spawn(command, args, { env: sandbox.env, stdio: "ignore" });
    try {
      if (beside) await subscribed("bench.s");
      const start = await ask("varz");
      const running = counted(program, measured, "--csv", csv);
      if (then) await subscribed("bench.a").then(() => counted(program, then));
      const { megabytes } = await running;

      const seen =
        confirm === "stored" ? (await ask("jsz")).messages : (await ask("varz"))[confirm] - start[confirm];
      assert(
        seen >= each * msgs && seen < 1.05 * each * msgs,
        `the server counted ${seen} of ${each * msgs} messages`,
      );
      const [, , count, , , , seconds] = readFileSync(csv, "utf8").split("\n")[1].split(",").map(Number);
      assert(count >= msgs);
      return { seconds, megabytes };
    } finally {
      if (beside?.kill()) await once(beside, "close");
      // natscli leaves its consumer behind, at the end of the stream.
      await measure([...NATSOPS, "consumer", "rm", "benchstream", "nats-bench", "-f"], sandbox.env).catch(
        () => undefined,
      );
    }
  };

  try {
    if (before) await counted(NATSOPS, before);
    const results = await sideBySide(ROUNDS, run(NATSOPS), run([peer]));
    yield {
      workload: `bench ${name ?? measured.replace(/ (bench\.\w+|--create|--purge)/g, "")}`,
      ...results,
      msgs,
      target: { ratio },
    };
  } finally {
    await sandbox.stop();
  }
}

export const benchScenarios = {
  async *bench(peer) {
    for (const workload of WORKLOADS) yield* compare(peer, workload);
  },
};
