import assert from "node:assert/strict";
import pLimit from "p-limit";
import { startSandbox } from "../../dist/lib/index.js";
import { withJetStream } from "../../scripts/seed.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const ROUNDS = 15;

async function* compare(peer, streams, ratio) {
  const sandbox = await startSandbox();
  try {
    const names = Array.from({ length: streams }, (_, index) => `LISTED${index}`);
    await withJetStream(sandbox.url, ({ addStream }) =>
      pLimit(8).map(names, (name) => addStream({ name, storage: "memory" })),
    );
    for (const command of ["ls", "report"]) {
      const run = (program) => async () => {
        const result = await measure([...program, "stream", command], sandbox.env);
        assert.equal(new Set(result.stdout.match(/LISTED\d+/g)).size, streams);
        return result;
      };
      const results = await sideBySide(ROUNDS, run(NATSOPS), run([peer]));
      yield { workload: `stream ${command}, ${streams} streams`, ...results, target: { ratio } };
    }
  } finally {
    await sandbox.stop();
  }
}

export const listScenarios = {
  lists: (peer) => compare(peer, 1000, 0.67),
  "lists-large": (peer) => compare(peer, 10_000, 1),
};
