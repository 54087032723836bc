import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gather, startSandbox } from "../../dist/lib/index.js";
import { populate } from "./gather.js";
import { measure, NATSOPS, sideBySide } from "./measure.js";

const STREAMS_PER_ACCOUNT = 30;

export async function captureOf(accounts, output) {
  const sandbox = await startSandbox({ nodes: 3, accounts });
  try {
    await populate(sandbox, STREAMS_PER_ACCOUNT);
    const connection = { server: sandbox.systemUrl, timeout: 60_000 };
    assert.deepEqual((await gather({ connection, output, include: { serverProfiles: false } })).gaps, []);
  } finally {
    await sandbox.stop();
  }
}

async function* compare(peer, accounts, rounds, target) {
  const directory = mkdtempSync(join(tmpdir(), "natsops-perf-"));
  const [archive, streams] = [join(directory, "capture.zip"), accounts * STREAMS_PER_ACCOUNT];
  try {
    await captureOf(accounts, archive);
    const runOurs = async () => {
      const result = await measure([...NATSOPS, "audit", "analyze", archive, "--fail-on=never"], process.env);
      // None of the streams has a limit, and a fast analysis counts only if it has seen them all.
      assert.ok(result.stdout.includes(`and ${(streams - 5).toLocaleString("en")} more`));
      return result;
    };
    const runTheirs = () => measure([peer, "audit", "analyze", archive], process.env);
    const results = await sideBySide(rounds, runOurs, runTheirs);
    yield { workload: `analyze, ${accounts} accounts, ${streams} streams`, ...results, target };
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

export const analyzeScenarios = {
  analyze: (peer) => compare(peer, 50, 5, { ratio: 1 }),
  "analyze-large": (peer) => compare(peer, 500, 3, { ratio: 2, megabytes: 1000 }),
};
