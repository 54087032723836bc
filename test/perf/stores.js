import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import { appendFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { Connection } from "../../dist/lib/client/connection.js";
import { startSandbox } from "../../dist/lib/index.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const [MIB, KEYS, ROUNDS] = [1024 * 1024, 200_000, 5];

async function digestOf(path) {
  const hash = createHash("sha256");
  await pipeline(createReadStream(path), hash);
  return hash.digest("hex");
}

async function* objects(peer, mebibytes, rounds) {
  const { directory, env, stop } = await startSandbox();
  const [sent, got] = [join(directory, "sent"), join(directory, "got")];
  const run = (program, line) => measure([...program, "object", ...line.split(" ")], env);
  try {
    for (let written = 0; written < mebibytes; written += 16) await appendFile(sent, randomBytes(16 * MIB));
    const digest = await digestOf(sent);
    const put = (program) => async () => {
      await run(NATSOPS, "del B -f").catch(() => undefined);
      await run(NATSOPS, "add B");
      return run(program, `put B ${sent} --name big --no-progress`);
    };
    const get = (program) => async () => {
      await rm(got, { force: true });
      const result = await run(program, `get B big -O ${got} --no-progress`);
      assert.equal(await digestOf(got), digest);
      return result;
    };
    for (const [verb, make] of Object.entries({ put, get })) {
      const results = await sideBySide(rounds, make(NATSOPS), make([peer]));
      yield {
        workload: `object ${verb}, ${mebibytes} MiB`,
        ...results,
        target: { ratio: 1, megabytes: 200 },
      };
    }
  } finally {
    await stop();
  }
}

async function* keys(peer) {
  const { url, env, stop } = await startSandbox();
  const connection = await Connection.open({ server: url, timeout: 60_000 });
  try {
    await measure([...NATSOPS, "kv", "add", "K"], env);
    for (let first = 0; first < KEYS; first += 1000)
      await Promise.all(
        Array.from({ length: 1000 }, (_, step) => connection.request(`$KV.K.key.${first + step}`, "value")),
      );
    const list = (program) => async () => {
      const result = await measure([...program, "kv", "ls", "K"], env);
      assert.equal(new Set(result.stdout.trimEnd().split("\n")).size, KEYS);
      return result;
    };
    yield { workload: `kv ls, ${KEYS} keys`, ...(await sideBySide(ROUNDS, list(NATSOPS), list([peer]))) };
  } finally {
    connection.close();
    await stop();
  }
}

export const storeScenarios = {
  objects: (peer) => objects(peer, 512, ROUNDS),
  "objects-large": (peer) => objects(peer, 1024, 3),
  keys,
};
