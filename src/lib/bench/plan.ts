import { MIB } from "../values/size.js";

export const WORKLOADS = [
  "pub",
  "sub",
  "pubsub",
  "service request",
  "service serve",
  "js pub sync",
  "js pub async",
  "js pub atomic",
  "js pub fast",
  "js ordered",
  "js consume",
  "js fetch",
  "js get sync",
  "js get batch",
  "kv put",
  "kv get",
] as const;
export const SCENARIOS = [
  "emptybytes",
  "random",
  "file",
  "file.encrypted",
  "json",
  "json.encrypted",
  "protobuf",
] as const;
export const ENGINES = ["wire", "client"] as const;
export const ACK_MODES = ["none", "all", "explicit"] as const;
export const [MAX_CLIENTS, MAX_BATCH, MAX_SIZE] = [10_000, 100_000, 64 * MIB];

export type Workload = (typeof WORKLOADS)[number];
export type Scenario = (typeof SCENARIOS)[number];

/** One run, as plain data that can go to a thread or an agent. Times are in milliseconds; 0 is "none". */
export interface Plan {
  /** Keeps this run's message ids and batches apart from others'. */
  id: string;
  workload: Workload;
  engine: (typeof ENGINES)[number];
  /** On each machine. In `pubsub` these publish, and `subscribers` receive. */
  clients: number;
  subscribers: number;
  threads: number;
  /** In all, warm-up included. 0 to go on until the duration is over, or the run is stopped. */
  msgs: number;
  duration: number;
  warmup: number;
  /** Messages per second, of all clients together. */
  rate: number;
  sleep: number;
  /** How long a receiver waits for its first message, and for each later one. */
  firstWait: number;
  idleTimeout: number;

  subject: string;
  queue: string;
  /** Publish to `subject.N`, with N below `max`. */
  spread?: { max: number; isRandom: boolean };
  size: number;
  /** In base64; takes the place of `size`. */
  payload?: string;
  headers: [name: string, value: string][];
  scenario?: Scenario;

  stream: string;
  bucket: string;
  consumer: string;
  filters: string[];
  batch: number;
  outstandingAcks: number;
  acks: (typeof ACK_MODES)[number];
  doubleAck: boolean;
  dedup: boolean;
  /** Pick keys at random below this. */
  randomKeys: number;
  /** Learnt from the stream. */
  firstSequence: number;
  isDirect: boolean;
}

export const DEFAULT_PLAN: Omit<Plan, "id" | "workload"> = {
  engine: "wire",
  clients: 1,
  subscribers: 0,
  threads: 0,
  msgs: 100_000,
  duration: 0,
  warmup: 0,
  rate: 0,
  sleep: 0,
  firstWait: 60_000,
  idleTimeout: 10_000,
  subject: "",
  queue: "",
  size: 128,
  headers: [],
  stream: "",
  bucket: "",
  consumer: "",
  filters: [],
  batch: 500,
  outstandingAcks: 1,
  acks: "explicit",
  doubleAck: false,
  dedup: false,
  randomKeys: 0,
  firstSequence: 1,
  isDirect: true,
};

/** One client's part of a plan. */
export interface Task {
  role: "send" | "receive";
  /** Among the clients of its role, on all machines. */
  index: number;
  /** Its place among this machine's counters. */
  slot: number;
  count: number;
  /** Its messages have the numbers `offset`, `offset + stride` and so on, which no other client has. */
  offset: number;
  stride: number;
  rate: number;
}

/** Which of how many machines. */
export type Share = readonly [index: number, of: number];

const RECEIVING: readonly Workload[] = ["sub", "service serve", "js ordered", "js consume", "js fetch"];
/** Each of their clients gets every message. */
const UNSHARED: readonly Workload[] = ["sub", "js ordered", "js get sync", "js get batch"];

export function tasksOf(plan: Plan, [machine, machines]: Share): Task[] {
  const { workload, clients, msgs } = plan;
  const all = clients * machines;
  const isShared = !UNSHARED.includes(workload);
  const [each, spare] = [Math.floor(msgs / all), msgs % all];
  const tasks = Array.from({ length: clients }, (_, slot): Task => {
    const index = machine * clients + slot;
    const part =
      msgs > 0
        ? { count: each + Number(index < spare), offset: index * each + Math.min(index, spare), stride: 1 }
        : { count: Infinity, offset: index, stride: all };
    const whole = { count: msgs || Infinity, offset: 0, stride: 1 };
    return {
      role: RECEIVING.includes(workload) ? "receive" : "send",
      index,
      slot,
      rate: plan.rate / all,
      ...(isShared ? part : whole),
    };
  });
  for (let slot = 0; slot < plan.subscribers; slot++)
    tasks.push({
      role: "receive",
      index: machine * plan.subscribers + slot,
      slot: clients + slot,
      count: Infinity,
      offset: 0,
      stride: 1,
      rate: 0,
    });
  return tasks;
}
