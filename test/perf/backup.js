import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSandbox } from "../../dist/lib/index.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const ROUNDS = 3;

async function* compare(peer, msgs) {
  const sandbox = await startSandbox();
  const nats = (program, line) => measure([...program, ...line.split(" ")], sandbox.env);
  const directory = join(sandbox.directory, "backup");
  // A megabyte that the server cannot compress.
  const payload = join(sandbox.directory, "payload");
  writeFileSync(payload, randomBytes(1e6));
  const steps = {
    backup(program) {
      rmSync(directory, { recursive: true, force: true });
      return nats(program, `stream backup benchstream ${directory} --no-progress`);
    },
    async restore(program) {
      await nats(NATSOPS, "stream rm benchstream -f");
      const result = await nats(program, `stream restore ${directory} --no-progress`);
      const { stdout } = await nats(NATSOPS, "stream state benchstream --json");
      assert.equal(JSON.parse(stdout).state.messages, msgs);
      return result;
    },
  };
  try {
    await nats(
      NATSOPS,
      `bench js pub async bench.js --create --maxbytes 2GB --batch 8 --payload ${payload} --msgs ${msgs}`,
    );
    for (const [name, step] of Object.entries(steps)) {
      const [ours, theirs] = [NATSOPS, [peer]].map((program) => () => step(program));
      yield { workload: `stream ${name}, ${msgs} MB`, ...(await sideBySide(ROUNDS, ours, theirs)) };
    }
  } finally {
    await sandbox.stop();
  }
}

export const backupScenarios = {
  async *backup(peer) {
    for (const megabytes of [250, 1000]) yield* compare(peer, megabytes);
  },
};
