import assert from "node:assert/strict";
import { startSandbox } from "../../dist/lib/index.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const ROUNDS = 15;

async function* servers(peer) {
  const sandbox = await startSandbox({ nodes: 3 });
  try {
    for (const command of ["list", "report jetstream"]) {
      const run = (program) => async () => {
        const result = await measure(
          [...program, "-s", sandbox.systemUrl, "server", ...command.split(" ")],
          sandbox.env,
        );
        assert.equal(new Set(result.stdout.match(/│ n\d/g)).size, 3);
        return result;
      };
      const results = await sideBySide(ROUNDS, run(NATSOPS), run([peer]));
      yield { workload: `server ${command}`, ...results, target: { ratio: 1 } };
    }
  } finally {
    await sandbox.stop();
  }
}

export const serverScenarios = { servers };
