// From a command line to the plans of its runs.
import { randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import {
  DEFAULT_PLAN,
  MAX_SIZE,
  type Plan,
  type Scenario,
  SCENARIOS,
  type Workload,
} from "../../bench/plan.js";
import { BENCH_BUCKET, BENCH_CONSUMER, BENCH_STREAM, type StoreOptions } from "../../bench/setup.js";
import { reasonOf, usageError } from "../../values/errors.js";
import { formatSize, MIB } from "../../values/size.js";
import { checkSubject } from "../../values/subjects.js";
import type { BenchFlags } from "./flags.js";

const LISTENING: readonly Workload[] = ["sub", "service serve"];

function parseHeader(text: string): [string, string] {
  const [, name, value = ""] = /^([!-9;-~]+):([^\r\n]*)$/.exec(text) ?? [];
  if (!name) throw usageError("--header: write it as NAME:VALUE, on one line");
  return [name, value.trim()];
}

async function readPayload(path: string): Promise<string> {
  try {
    // One byte more than the limit shows that it is too large, whatever kind of file it is.
    const bytes = Buffer.concat((await createReadStream(path, { end: MAX_SIZE }).toArray()) as Buffer[]);
    if (bytes.length > MAX_SIZE) throw new Error(`it is larger than ${formatSize(MAX_SIZE)}`);
    return bytes.toString("base64");
  } catch (error) {
    throw usageError(`cannot read payload ${path}: ${reasonOf(error)}`);
  }
}

function scenariosOf({ scenario, payload }: BenchFlags, workload: Workload): (Scenario | undefined)[] {
  const hasFile = payload !== undefined || workload === "service serve";
  const chosen =
    scenario === "all" ? SCENARIOS.filter((name) => hasFile || !name.startsWith("file")) : scenario;
  if (!chosen) return [undefined];
  const needsFile = chosen.some((name) => name.startsWith("file"));
  if (needsFile && !hasFile) throw usageError("the file scenarios need --payload");
  if (!needsFile && payload !== undefined) throw usageError("--payload is only for the file scenarios");
  // A request names its own scenario, so the service needs one only for those that do not.
  return workload === "service serve" && chosen.length > 1 ? [undefined] : chosen;
}

function assertCoherent(flags: BenchFlags): void {
  const needs = (names: (keyof BenchFlags)[], needed: keyof BenchFlags): void => {
    const lone = names.find((name) => flags[name] !== undefined && flags[name] !== false);
    if (lone && !flags[needed]) throw usageError(`--${lone} needs --${needed}`);
  };
  needs(["multisubjectmax", "multisubjectrandomize"], "multisubject");
  needs(["tolerance"], "baseline");
  if (flags.multisubjectrandomize && flags.multisubjectmax === 0)
    throw usageError("--multisubjectrandomize needs a --multisubjectmax above 0");
  if (flags.doubleack && flags.acks === "none") throw usageError("--doubleack cannot go with --acks none");
}

/** One for each scenario. */
export async function plansOf(
  workload: Workload,
  subject: string | undefined,
  flags: BenchFlags,
): Promise<Plan[]> {
  assertCoherent(flags);
  if (subject !== undefined) checkSubject(subject);
  if (subject && !LISTENING.includes(workload) && /(^|\.)[*>](\.|$)/.test(subject))
    throw usageError(`cannot publish to ${subject}, which has a wildcard`);

  const isEndless = Boolean(flags.duration) || workload === "service serve";
  const given: Partial<Plan> = {
    engine: flags.engine,
    clients: flags.clients ?? flags.pubs,
    subscribers: workload === "pubsub" ? (flags.subs ?? 1) : 0,
    threads: flags.threads,
    msgs: flags.msgs ?? (isEndless ? 0 : undefined),
    duration: flags.duration,
    warmup: flags.warmup,
    rate: flags.throughput,
    sleep: flags.sleep,
    firstWait: flags["idle-timeout"],
    idleTimeout: flags["idle-timeout"],
    subject,
    queue: flags.queue,
    spread: flags.multisubject
      ? { max: flags.multisubjectmax ?? 100_000, isRandom: Boolean(flags.multisubjectrandomize) }
      : undefined,
    size: flags.size,
    payload: flags.payload === undefined ? undefined : await readPayload(flags.payload),
    headers: flags.header?.map(parseHeader),
    stream: workload.startsWith("js ") ? (flags.stream ?? BENCH_STREAM) : "",
    bucket: workload.startsWith("kv ") ? (flags.bucket ?? BENCH_BUCKET) : "",
    consumer: workload === "js consume" || workload === "js fetch" ? (flags.consumer ?? BENCH_CONSUMER) : "",
    filters: flags.filter?.map(checkSubject),
    batch: flags.batch,
    outstandingAcks: flags["max-outstanding-acks"],
    acks: flags.acks,
    doubleAck: flags.doubleack,
    dedup: flags.dedup,
    randomKeys: flags.randomize,
  };
  const set = Object.fromEntries(Object.entries<unknown>(given).filter(([, value]) => value !== undefined));
  return scenariosOf(flags, workload).map((scenario) => ({
    ...DEFAULT_PLAN,
    ...set,
    workload,
    scenario,
    id: randomBytes(6).toString("hex"),
  }));
}

export function storeOptionsOf(flags: BenchFlags): StoreOptions {
  const {
    create,
    purge,
    storage = "file",
    replicas = 1,
    maxbytes = 1024 * MIB,
    dedupwindow = 120_000,
    history = 1,
  } = flags;
  return {
    create,
    purge,
    storage,
    replicas,
    maxBytes: maxbytes,
    duplicateWindow: Math.round(dedupwindow * 1e6),
    persistAsync: flags.persistasync,
    history,
  };
}

/** natscli's scripts pass these where they can do nothing. */
export function idleFlags({ workload, bucket, payload, scenario }: Plan, flags: BenchFlags): string[] {
  const isCreating = flags.create ?? bucket === BENCH_BUCKET;
  const isSending = /pub|request|put/.test(workload) && (payload === undefined || scenario !== undefined);
  const idle: (keyof BenchFlags)[] = isCreating
    ? []
    : ["storage", "replicas", "maxbytes", "dedupwindow", "persistasync", "history"];
  return [...idle, ...(isSending ? [] : (["size"] as const))].filter(
    (name) => flags[name] !== undefined && flags[name] !== false,
  );
}
