import { cpuProfileTime } from "../monitor/endpoints.js";
import { NatsopsError } from "../values/errors.js";
import type { Deployment, Member } from "./deployment.js";
import { LiveDeployment } from "./live.js";

export const PROFILES = ["allocs", "heap", "goroutine", "mutex", "threadcreate", "block", "cpu"];

export async function profileOf(
  { read }: Member,
  deployment: Deployment,
  name: string,
  debug?: number,
): Promise<Buffer> {
  const isSampled = name === "cpu" && deployment instanceof LiveDeployment;
  const duration = isSampled ? cpuProfileTime(deployment.connection.timeout) * 1e6 : undefined;
  const { profile, error } = await read("PROFILEZ", { name, debug, duration });
  if (!profile)
    throw new NatsopsError("failed", `it gave no ${name} profile: ${error ?? "the reply is empty"}`);
  return Buffer.from(profile, "base64");
}
