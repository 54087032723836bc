import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startSandbox } from "../../dist/lib/index.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const [PUTS, STREAMS] = [100, 500];

async function* start(peer, { env }) {
  await measure([...NATSOPS, ..."stream add S --subjects s --defaults".split(" ")], env);
  const info = (program, variables) => async () => {
    const result = await measure([...program, "stream", "info", "S", "--json"], variables);
    assert.equal(JSON.parse(result.stdout).config.name, "S");
    return result;
  };
  // Node reads those certificates at every start, which would flatter the ratio.
  const plain = { ...env, NODE_EXTRA_CA_CERTS: undefined };
  const bareNode = () => measure([process.execPath, "-e", "0"], plain);
  yield {
    workload: "stream info --json, with node -e 0 in place of natscli",
    ...(await sideBySide(41, info(NATSOPS, plain), bareNode)),
    target: { ratio: 1 / 2.5 },
  };
  yield {
    workload: "stream info --json",
    ...(await sideBySide(41, info(NATSOPS, plain), info([peer], plain))),
  };
}

async function* batch(peer, { env, directory }) {
  const nats = (line) => measure([...NATSOPS, ...line.split(" ")], env);
  const puts = Array.from({ length: PUTS }, (_, n) => `kv put B key${n} value`);
  const [ours, theirs] = [join(directory, "puts.nats"), join(directory, "puts.sh")];
  await writeFile(ours, puts.join("\n"));
  await writeFile(theirs, puts.map((line) => `"$1" ${line}`).join("\n"));
  const run = (argv) => async () => {
    await nats("kv add B");
    const result = await measure(argv, env);
    assert.equal(JSON.parse((await nats("kv ls B --json")).stdout).length, PUTS);
    await nats("kv del B --force");
    return result;
  };
  const results = await sideBySide(5, run([...NATSOPS, "batch", ours]), run(["sh", "-e", theirs, peer]));
  // Each of natscli's runs is too short for its memory to be sampled.
  results.theirs.megabytes = NaN;
  yield { workload: `batch, ${PUTS} kv put`, ...results, target: { ratio: 4 } };
}

/** natscli has no apply, so it adds the streams one by one. */
async function* apply(peer, { env, directory }) {
  const nats = (line) => measure([...NATSOPS, ...line.split(" ")], env);
  const names = Array.from({ length: STREAMS }, (_, n) => `S${n}`);
  const [ours, theirs] = [join(directory, "streams.json"), join(directory, "streams.sh")];
  await writeFile(ours, JSON.stringify({ streams: names.map((name) => ({ name, subjects: [name] })) }));
  await writeFile(
    theirs,
    names.map((name) => `"$1" stream add ${name} --subjects ${name} --defaults`).join("\n"),
  );
  const run = (argv) => async () => {
    const result = await measure(argv, env);
    assert.equal(JSON.parse((await nats("stream ls --json")).stdout).length, STREAMS);
    await nats("stream rm --match * --force");
    return result;
  };
  const results = await sideBySide(
    3,
    run([...NATSOPS, "apply", ours, "--force"]),
    run(["sh", "-e", theirs, peer]),
  );
  results.theirs.megabytes = NaN;
  yield { workload: `apply, ${STREAMS} streams`, ...results };
}

function inSandbox(scenario) {
  return async function* (peer) {
    const sandbox = await startSandbox();
    try {
      yield* scenario(peer, sandbox);
    } finally {
      await sandbox.stop();
    }
  };
}

export const scriptScenarios = { start: inSandbox(start), batch: inSandbox(batch), apply: inSandbox(apply) };
