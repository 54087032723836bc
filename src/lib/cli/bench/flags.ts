import { Flags, type Interfaces } from "@oclif/core";
import {
  ACK_MODES,
  ENGINES,
  MAX_BATCH,
  MAX_CLIENTS,
  MAX_SIZE,
  type Scenario,
  SCENARIOS,
} from "../../bench/plan.js";
import { BENCH_BUCKET, BENCH_CONSUMER, BENCH_STREAM } from "../../bench/setup.js";
import { size } from "../../jetstream/config/value-types.js";
import { checkName } from "../../jetstream/names.js";
import { parseDuration, toMilliseconds } from "../../values/duration.js";
import { usageError } from "../../values/errors.js";
import { MAX_INT64, parseInt64 } from "../../values/integer.js";
import { checkSubject } from "../../values/subjects.js";
import { jsonFlag, onByDefault, parsedFlag, repeatable, textFlag, toggle } from "../flags.js";

/** Node's timers cannot wait longer. */
const MAX_MILLISECONDS = 24 * 86_400_000;

export function countFlag(
  summary: string,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): ReturnType<typeof parsedFlag<number>> {
  return parsedFlag(summary, "N", (text) => Number(parseInt64(text, min, max)));
}

export function millisecondsFlag(summary: string): ReturnType<typeof parsedFlag<number>> {
  return parsedFlag(summary, "DURATION", (text) => {
    const span = toMilliseconds(parseDuration(text));
    if (span < 0 || span > MAX_MILLISECONDS) throw usageError(`"${text}" is not between 0 and 24d`);
    return span;
  });
}

function parseShare(text: string): number {
  if (!/^\d+(\.\d+)?%?$/.test(text)) throw usageError(`"${text}" is not a percentage, such as 10%`);
  return parseFloat(text) / 100;
}

function parseScenarios(text: string): Scenario[] | "all" {
  if (text === "all") return text;
  return text.split(",").map((name) => {
    const scenario = SCENARIOS.find((known) => known === name);
    if (!scenario) throw usageError(`"${name}" is none of ${SCENARIOS.join(", ")}, all`);
    return scenario;
  });
}

export const sizeFlag = (summary: string): ReturnType<typeof parsedFlag<number>> =>
  parsedFlag(summary, "SIZE", (text) => size(MAX_SIZE, 0).parse(text) as number);

export const resultFlags = {
  warmup: millisecondsFlag("Leave this much of the start out of the figures"),
  engine: Flags.option({ options: ENGINES })({
    summary: "wire, our own and the faster, or client, which is nats.js",
  }),
  progress: onByDefault("Show progress on a terminal"),
  csv: textFlag("Write each client's figures to this file, in natscli's columns", "FILE"),
  html: textFlag("Write a page with throughput over time and the latency curve", "FILE"),
  "min-rate": countFlag("Exit 7 below this many messages per second", 1),
  baseline: textFlag("Exit 7 if rate or p99 is worse than in this output of --json", "FILE"),
  tolerance: parsedFlag("How much worse than the baseline is fine; 10% unless given", "PERCENT", parseShare),
  json: jsonFlag,
};

export const loadFlags = {
  msgs: countFlag("Messages in all; 100000 unless this or --duration is given", 1),
  duration: millisecondsFlag("Run for this long after the warm-up"),
  size: sizeFlag("Bytes in each message that is sent; 128 unless given"),
  threads: countFlag("Threads for the clients; one for each core that is needed unless given", 1, 256),
  agents: countFlag("Run on this many agents instead of here, with the clients on each", 1, MAX_CLIENTS),
  ...resultFlags,
};

export const clientFlags = {
  clients: countFlag("Connections at work; 1 unless given", 1, MAX_CLIENTS),
  ...loadFlags,
};
export const latencyGate = {
  "max-p99": millisecondsFlag("Exit 7 if the 99th percentile of latency is above this"),
};
export const sleepFlag = { sleep: millisecondsFlag("Rest for this long at each message") };
export const idleFlag = {
  "idle-timeout": millisecondsFlag(
    "Give up after this long without a message; 10s unless given, and 1m for the first",
  ),
};
export const scenarioFlag = {
  scenario: parsedFlag(
    `Encode and decode each message: ${SCENARIOS.join(", ")}; several with commas, or all`,
    "NAME",
    parseScenarios,
  ),
};

export const pacingFlags = {
  throughput: countFlag(
    "Messages per second, of all clients together; latency then counts from when each was due",
    0,
  ),
  ...sleepFlag,
  ...latencyGate,
};

export const contentFlags = {
  payload: textFlag("Send this file as each body", "FILE"),
  header: repeatable("Add this header", "NAME:VALUE", "H"),
};

export const spreadFlags = {
  multisubject: toggle("Publish each message to SUBJECT.N, with a range of N for each client"),
  multisubjectmax: countFlag("Keep N below this; 100000 unless given, 0 for no limit", 0),
  multisubjectrandomize: toggle("Pick N at random"),
};

export const storageFlags = {
  storage: Flags.option({ options: ["file", "memory"] as const })({
    summary: "Where a new one keeps its data; file unless given",
  }),
  replicas: countFlag("Replicas of a new one; 1 unless given", 1, 5),
  maxbytes: parsedFlag(
    "Size limit of a new one; 1GB unless given",
    "SIZE",
    (text) => size(MAX_INT64).parse(text) as number,
  ),
};

export const purgeFlag = { purge: toggle("Remove all of its messages first") };
export const batchFlag = {
  batch: countFlag("Messages in each batch, or in flight; 500 unless given", 1, MAX_BATCH),
};
export const streamFlags = {
  stream: parsedFlag(`Stream to use; ${BENCH_STREAM} unless given`, "NAME", checkName),
  ...clientFlags,
};

export const storingFlags = {
  ...streamFlags,
  ...pacingFlags,
  ...contentFlags,
  ...spreadFlags,
  create: toggle("Create the stream, on SUBJECT"),
  ...storageFlags,
  persistasync: toggle("Have a new one acknowledge before it writes"),
  dedupwindow: millisecondsFlag("Duplicate window of a new one; 2m unless given"),
  dedup: toggle("Give each message an id"),
  ...purgeFlag,
};

export const pullingFlags = {
  ...streamFlags,
  ...batchFlag,
  filter: repeatable("Only messages with this subject", "SUBJECT"),
  ...purgeFlag,
  ...sleepFlag,
  ...idleFlag,
};

export const durableFlags = {
  ...pullingFlags,
  consumer: parsedFlag(
    `Consumer to use; unless given, ${BENCH_CONSUMER} is made for the run`,
    "NAME",
    checkName,
  ),
  acks: Flags.option({ options: ACK_MODES })({ summary: "Acknowledgement policy; explicit unless given" }),
  doubleack: Flags.boolean({ summary: "Wait for the server to confirm each acknowledgement", allowNo: true }),
};

export const bucketFlags = {
  bucket: parsedFlag(`Bucket to use; ${BENCH_BUCKET} unless given`, "NAME", checkName),
  randomize: countFlag("Pick each key at random below this", 0),
  ...clientFlags,
};

export const pubsubFlags = {
  pubs: countFlag("Publishers; 1 unless given", 1, MAX_CLIENTS),
  subs: countFlag("Subscribers; 1 unless given", 1, MAX_CLIENTS),
  queue: parsedFlag("Have the subscribers share the messages, in this queue group", "NAME", checkSubject),
  ...loadFlags,
  ...pacingFlags,
  ...contentFlags,
  ...scenarioFlag,
  "idle-timeout": millisecondsFlag("Take messages for lost after this long; 10s unless given"),
};

export const historyFlag = {
  history: countFlag("Values that a new one keeps of each key; 1 unless given", 1, 64),
};
export const outstandingFlag = {
  "max-outstanding-acks": countFlag(
    "Batches that may await their acknowledgement; 1 unless given",
    1,
    MAX_BATCH,
  ),
};

type Every = typeof storingFlags &
  typeof durableFlags &
  typeof bucketFlags &
  typeof pubsubFlags &
  typeof historyFlag &
  typeof outstandingFlag;

/** What any of the commands may have been given. */
export type BenchFlags = Partial<Omit<Interfaces.InferredFlags<Every>, "json">> & { json?: boolean };
