// Gets streams, consumers and buckets ready for a run, with the rights of whoever started it.
import type { JetStream } from "../jetstream/api.js";
import { ifPresent } from "../jetstream/asset.js";
import { Consumer } from "../jetstream/consumer.js";
import { Stream } from "../jetstream/stream.js";
import type { StreamInfo } from "../jetstream/types.js";
import { NatsopsError, usageError } from "../values/errors.js";
import type { Int } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";
import { isWithin } from "../values/subjects.js";
import type { Plan } from "./plan.js";
import { orderedConsumer } from "./workloads/consuming.js";
import { listenedSubject } from "./workloads/messages.js";

export const [BENCH_STREAM, BENCH_CONSUMER, BENCH_BUCKET] = ["benchstream", "nats-bench", "benchbucket"];
/** A consumer of ours that a crash leaves behind goes after this many nanoseconds. */
const LINGER = 60e9;

export interface StoreOptions {
  create?: boolean;
  purge?: boolean;
  storage?: string;
  replicas?: number;
  maxBytes?: Int;
  duplicateWindow?: Int;
  persistAsync?: boolean;
  history?: number;
}

/** The plan with what was learnt, and what tidies up afterwards. */
export interface Setup {
  plan: Plan;
  tidy: () => Promise<unknown>;
}

export function usesJetStream({ workload }: Plan): boolean {
  return /^(js|kv) /.test(workload);
}

function storageOf({ storage, replicas, maxBytes }: StoreOptions): JsonObject {
  return { storage, num_replicas: replicas, max_bytes: maxBytes, discard: "new", allow_direct: true };
}

async function streamConfig(api: JetStream, plan: Plan, options: StoreOptions): Promise<JsonObject> {
  if (options.persistAsync) await api.require("2.12", "--persistasync");
  return {
    name: plan.stream,
    subjects: [listenedSubject(plan)],
    ...storageOf(options),
    duplicate_window: options.duplicateWindow,
    persist_mode: options.persistAsync ? "async" : undefined,
    allow_atomic: (!options.persistAsync && (await api.isAtLeast("2.12"))) || undefined,
    allow_batched: (await api.isAtLeast("2.14")) || undefined,
  };
}

function bucketConfig({ bucket }: Plan, options: StoreOptions): JsonObject {
  const layout = {
    subjects: [`$KV.${bucket}.>`],
    max_msgs_per_subject: options.history,
    allow_rollup_hdrs: true,
    deny_delete: true,
  };
  return { name: `KV_${bucket}`, description: "nats bench bucket", ...layout, ...storageOf(options) };
}

function assertSuits(plan: Plan, { config }: StreamInfo): void {
  const { workload } = plan;
  const needed = {
    "js pub atomic": "allow_atomic",
    "js pub fast": "allow_batched",
    "js get batch": "allow_direct",
  }[workload as string];
  if (needed && !config[needed])
    throw new NatsopsError("failed", `${workload} needs a stream with ${needed}, which ${config.name} lacks`);
  const subject = listenedSubject(plan);
  // Else the run would fill whichever stream does listen on it.
  if (workload.startsWith("js pub") && !config.subjects?.some((pattern) => isWithin(subject, pattern)))
    throw usageError(
      `the stream ${config.name} does not listen on ${subject}`,
      `Its subjects: ${config.subjects?.join(", ") ?? "none"}`,
    );
}

/** `clients` are those of all machines. */
export async function setUp(
  api: JetStream,
  given: Plan,
  options: StoreOptions,
  clients: number,
): Promise<Setup> {
  const { workload, bucket } = given;
  const stream = new Stream(api, bucket ? `KV_${bucket}` : given.stream);
  if (workload === "js get batch") await api.require("2.11", workload);
  if (options.create) await stream.create(await streamConfig(api, given, options));
  if (workload === "kv put" && bucket === BENCH_BUCKET) {
    // Made anew, so that it takes the storage flags.
    if (options.purge) await ifPresent(stream.remove());
    await stream.create(bucketConfig(given, options));
  }
  const info = await stream.info();
  assertSuits(given, info);
  if (options.purge) await stream.purge({});

  const plan = {
    ...given,
    firstSequence: Number(info.state.first_seq) || 1,
    isDirect: Boolean(info.config.allow_direct),
  };
  const [filter, ...others] = plan.filters;
  const common = {
    inactive_threshold: LINGER,
    ...(others.length > 0 ? { filter_subjects: plan.filters } : { filter_subject: filter }),
  };
  const made: Consumer[] = [];
  const add = async (name: string, config: JsonObject): Promise<void> => {
    const consumer = new Consumer(stream, name);
    await consumer.create({ name, ...common, ...config });
    made.push(consumer);
  };

  if (workload === "js ordered") {
    for (let index = 0; index < clients; index++)
      await add(orderedConsumer(plan, index), { ack_policy: "none", mem_storage: true, num_replicas: 1 });
  } else if (plan.consumer === BENCH_CONSUMER) {
    const most = plan.acks === "none" ? undefined : plan.batch * clients;
    await add(plan.consumer, { durable_name: plan.consumer, ack_policy: plan.acks, max_ack_pending: most });
  } else if (plan.consumer) {
    if (filter) throw usageError("--filter cannot go with a consumer of your own");
    const { config } = await new Consumer(stream, plan.consumer).info();
    if (config.ack_policy === "none") plan.acks = "none";
  }
  return { plan, tidy: () => Promise.allSettled(made.map((consumer) => consumer.remove())) };
}
