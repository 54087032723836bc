import { ok } from "./cli.js";

/** The JSON of a bench command that must succeed. */
export async function bench(user, line) {
  return (await ok(user.nats(`bench ${line} --json`))).json;
}

/** Starts a bench command that waits for others, and returns once it is ready for them. */
export async function startBench(user, line) {
  const running = user.start(`bench ${line} --json`);
  await running.shown(/Running|"id"/);
  return running;
}

export function interrupt(running) {
  running.child.kill("SIGINT");
  return running.ended;
}
