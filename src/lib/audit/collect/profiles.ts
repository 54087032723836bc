import { setTimeout as sleep } from "node:timers/promises";
import { cpuProfileTime, hasEndpoint } from "../../monitor/endpoints.js";
import { dataOf } from "../../monitor/monitor.js";
import { NatsopsError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { isAtLeast } from "../../values/version.js";
import { captured, type Job, type Source } from "./job.js";

const CPU_PROFILE_SINCE = "2.10.19";

/** The profiles that are ready at once, by `profile_name`. */
const SNAPSHOTS: Record<string, JsonObject> = {
  goroutine_1: { name: "goroutine", debug: 1 },
  goroutine_2: { name: "goroutine", debug: 2 },
  heap: { name: "heap" },
  allocs: { name: "allocs" },
  mutex: { name: "mutex" },
  threadcreate: { name: "threadcreate" },
  block: { name: "block" },
};

/** A server takes one CPU profile at a time, and finishes it even if whoever asked has gone. */
const BUSY = "already in use";
const RETRY_EVERY = 250;

function profileJob({ monitor, server }: Source, name: string, options: JsonObject, workTime = 0): Job {
  const ask = async (): Promise<JsonObject> =>
    dataOf(await monitor.ask(server, "PROFILEZ", options, { compress: true, workTime }));
  return {
    types: ["profile"],
    async *run() {
      const deadline = performance.now() + workTime + RETRY_EVERY;
      let { profile, error } = await ask();
      while (String(error).includes(BUSY) && performance.now() < deadline) {
        await sleep(RETRY_EVERY);
        ({ profile, error } = await ask());
      }
      if (error || typeof profile !== "string")
        throw new NatsopsError("failed", `it gave no ${name} profile: ${String(error)}`);
      yield captured(server, "profile", Buffer.from(profile, "base64"), { profile_name: name });
    },
  };
}

export function snapshotProfileJobs(source: Source): Job[] {
  if (!hasEndpoint(source.server, "PROFILEZ")) return [];
  return Object.entries(SNAPSHOTS).map(([name, options]) => profileJob(source, name, options));
}

export function cpuProfileJobs(source: Source): Job[] {
  if (!isAtLeast(source.server.ver, CPU_PROFILE_SINCE)) return [];
  const time = cpuProfileTime(source.monitor.connection.timeout);
  return [profileJob(source, "cpu", { name: "cpu", duration: time * 1e6 }, time)];
}
