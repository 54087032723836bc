import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const NATSOPS = [process.execPath, fileURLToPath(new URL("../../bin/run.js", import.meta.url))];

/**
 * Runs a command to its end. Memory is the kernel's high-water mark, summed over it and its child processes and
 * read every 20 ms; NaN without /proc.
 */
export async function measure([command, ...args], env) {
  const start = performance.now();
  const child = spawn(command, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const stdout = child.stdout.toArray();
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr = (stderr + chunk).slice(-2000)));
  const peaks = new Map();
  const sampler = setInterval(() => notePeaks(child.pid, peaks), 20);
  const [code] = await once(child, "close");
  clearInterval(sampler);
  if (code !== 0) throw new Error(`${command} exited ${code}: ${stderr}`);
  const seconds = (performance.now() - start) / 1000;
  const megabytes = [...peaks.values()].reduce((sum, peak) => sum + peak, 0) || NaN;
  return { seconds, megabytes, stdout: Buffer.concat(await stdout).toString() };
}

function notePeaks(pid, peaks) {
  try {
    peaks.set(
      pid,
      (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1024) / 1e6,
    );
    for (const child of readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [])
      notePeaks(child, peaks);
  } catch {
    // It has just ended.
  }
}

/** Alternates the two, and returns the median time and the highest memory of each. */
export async function sideBySide(rounds, runOurs, runTheirs) {
  const [ours, theirs] = [[], []];
  for (let round = 0; round < rounds; round++) {
    theirs.push(await runTheirs());
    ours.push(await runOurs());
  }
  const sumUp = (runs) => ({
    seconds: runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[Math.floor(rounds / 2)],
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  });
  return { ours: sumUp(ours), theirs: sumUp(theirs) };
}
