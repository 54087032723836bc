// `npm run perf [-- SCENARIO...]`: natsops beside natscli, on the same servers, in alternating runs.
import { availableParallelism } from "node:os";
import { analyzeScenarios } from "./analyze.js";
import { backupScenarios } from "./backup.js";
import { benchScenarios } from "./bench.js";
import { gatherScenarios } from "./gather.js";
import { listScenarios } from "./lists.js";
import { scriptScenarios } from "./scripts.js";
import { serverScenarios } from "./servers.js";
import { storeScenarios } from "./stores.js";

const peer = process.env.NATS_PEER;
if (!peer) {
  console.error("Name natscli's binary in NATS_PEER: go install github.com/nats-io/natscli/nats@v0.5.0");
  process.exit(2);
}

const scenarios = {
  ...gatherScenarios,
  ...analyzeScenarios,
  ...listScenarios,
  ...serverScenarios,
  ...scriptScenarios,
  ...backupScenarios,
  ...storeScenarios,
  ...benchScenarios,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(scenarios);
if (!chosen.every((name) => name in scenarios)) {
  console.error(`Scenarios: ${Object.keys(scenarios).join(", ")}`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores; medians\n`);
console.log("| workload | natscli | natsops | times as fast | target | natscli memory | natsops memory |");
console.log("|---|---|---|---|---|---|---|");
for (const name of chosen) {
  for await (const { workload, ours, theirs, target = {}, msgs } of scenarios[name](peer)) {
    const ratio = theirs.seconds / ours.seconds;
    const isMet = !(ratio < target.ratio) && !(ours.megabytes >= target.megabytes);
    const goal = `${target.ratio ?? "none"}${target.megabytes ? `, under ${target.megabytes} MB` : ""}${isMet ? "" : ": MISSED"}`;
    const times = [theirs, ours].map(({ seconds }) =>
      msgs
        ? `${Number((msgs / seconds / 1000).toPrecision(3))} k/s`
        : `${seconds.toFixed(seconds < 0.2 ? 3 : 2)} s`,
    );
    const memory = [theirs, ours].map(({ megabytes }) => (megabytes ? `${megabytes.toFixed(0)} MB` : ""));
    console.log(`| ${[workload, ...times, ratio.toFixed(2), goal, ...memory].join(" | ")} |`);
    if (!isMet) process.exitCode = 1;
  }
}
