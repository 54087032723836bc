import type { NatsopsError } from "../../values/errors.js";
import type { Tally } from "../meter.js";

export const AGENT_SERVICE = "natsops-bench-agent";
export const VERBS = ["prepare", "start", "status", "stop", "tally", "release"] as const;

export type Verb = (typeof VERBS)[number];

/** Not under `bench.>`, which is where the load goes. */
export function agentSubject(id: string, verb: Verb | "*"): string {
  return `natsops.bench.${id}.${verb}`;
}

export interface AgentReply {
  error?: Pick<NatsopsError, "kind" | "message">;
  threads?: number;
  progress?: number;
  /** How many tallies there are to fetch, once the run is over. */
  tallies?: number;
  tally?: Tally;
}
