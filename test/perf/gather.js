import assert from "node:assert/strict";
import { join } from "node:path";
import pLimit from "p-limit";
import { ArchiveReader, startSandbox } from "../../dist/lib/index.js";
import { withJetStream } from "../../scripts/seed.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const STREAMS_PER_ACCOUNT = 10;
const ROUNDS = 3;

/** Each stream has one consumer, and each account's first stream has three replicas. */
export async function populate(sandbox, streamsPerAccount = STREAMS_PER_ACCOUNT) {
  const limit = pLimit(4);
  await limit.map(sandbox.accounts, (account) =>
    withJetStream(sandbox.servers[0].url(account), async ({ addStream, addConsumer }) => {
      for (let index = 0; index < streamsPerAccount; index++) {
        await addStream({ name: `S${index}`, storage: "memory", num_replicas: index === 0 ? 3 : 1 });
        await addConsumer(`S${index}`, "worker");
      }
    }),
  );
}

/** A fast capture counts only if it is whole. */
async function assertWhole(path, accounts) {
  const archive = await ArchiveReader.open(path);
  assert.equal(archive.find({ artifact_type: "stream_info" }).length, accounts * (STREAMS_PER_ACCOUNT + 2));
  assert.equal(archive.find({ artifact_type: "account_info" }).length, (accounts + 2) * 3);
  archive.close();
}

async function* compare(peer, accounts, targets) {
  const sandbox = await startSandbox({ nodes: 3, accounts });
  try {
    await populate(sandbox);
    const output = join(sandbox.directory, "capture.zip");
    for (const [profiles, ratio] of Object.entries(targets)) {
      const run = (program) => async () => {
        const args = ["-s", sandbox.systemUrl, "audit", "gather", "-o", output, `--${profiles}`];
        const result = await measure([...program, ...args], sandbox.env);
        await assertWhole(output, accounts);
        return result;
      };
      const workload = `gather, ${accounts} accounts, ${accounts * STREAMS_PER_ACCOUNT} streams, --${profiles}`;
      const results = await sideBySide(ROUNDS, run(NATSOPS), run([peer]));
      yield { workload, ...results, target: { ratio, megabytes: 300 } };
    }
  } finally {
    await sandbox.stop();
  }
}

export const gatherScenarios = {
  gather: (peer) => compare(peer, 30, { "no-server-profiles": 4, "server-profiles": 3 }),
  "gather-large": (peer) => compare(peer, 300, { "no-server-profiles": 2, "server-profiles": 2 }),
};
