// Clears a sandbox away if its owner dies without doing so, as after kill -9. The owner holds our stdin open,
// and writes "+PID" for each server that it starts and "-PID" for each that has ended.
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";

const [directory] = process.argv.slice(2);
const running = new Set();

for await (const line of createInterface({ input: process.stdin })) {
  running[line.startsWith("+") ? "add" : "delete"](Number(line.slice(1)));
}
for (const pid of running) {
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It has just ended by itself.
  }
}
rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
