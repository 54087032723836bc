import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Gap } from "../../archive/records.js";
import type { ConnectionHooks } from "../../client/connection.js";
import type { ConnectOptions } from "../../client/options.js";
import type { NatsopsError } from "../../values/errors.js";
import type { Analysis } from "../checks/analysis.js";
import type { Policy } from "../checks/policy.js";
import { analyze } from "../checks/run.js";
import type { Database } from "../database/database.js";
import { INDEXED_TYPES } from "../database/load/archive.js";
import { gatherOnly } from "../gather.js";

export interface RecorderOptions extends Pick<ConnectionHooks, "trace"> {
  /** A user of the system account. */
  watched: ConnectOptions;
  policy: Policy;
  /** Milliseconds for which epochs are kept. */
  retention: number;
  onFault: (error: NatsopsError) => void;
}

export interface Recorded {
  epoch: string;
  gaps: Gap[];
  outcomes: Analysis["outcomes"];
}

/** Takes one epoch at a time along the road from the servers to findings. */
export class Recorder {
  constructor(
    private readonly database: Database,
    private readonly scratch: string,
    private readonly options: RecorderOptions,
  ) {}

  /** A capture that `signal` cuts short is dropped. */
  async record(signal: AbortSignal): Promise<Recorded> {
    const { watched: connection, trace, retention } = this.options;
    await this.catchUp();
    const output = join(this.scratch, "capture.zip");
    await mkdir(this.scratch, { recursive: true });
    try {
      const include = { serverProfiles: false, details: false };
      await gatherOnly(INDEXED_TYPES, { connection, output, include, signal, trace });
      signal.throwIfAborted();
      const { epoch, gaps } = await this.database.call("add", output, true);
      await this.database.call("prune", new Date(Math.max(0, Date.parse(epoch) - retention)).toISOString());
      return { epoch, gaps, outcomes: await this.check() };
    } finally {
      await rm(this.scratch, { recursive: true, force: true });
    }
  }

  /** Finishes an epoch that was stored whole, and not yet checked when the engine ended. */
  async catchUp(): Promise<void> {
    if ((await this.database.records("FROM latest.epochs WHERE NOT is_checked")).length > 0)
      await this.check();
  }

  private async check(): Promise<Analysis["outcomes"]> {
    const { policy, onFault } = this.options;
    const { checks, epochs, outcomes } = await analyze(this.database, policy, { maxExamples: 1, onFault });
    const findings = checks.flatMap(({ check, findings: its }) =>
      its.map((finding) => ({ ...finding, code: check.code, check_name: check.name })),
    );
    const skips = checks.flatMap(({ check, outcome_string, reason }) =>
      outcome_string === "SKIP" ? { code: check.code, reason } : [],
    );
    await this.database.call("saveFindings", String(epochs.at(-1)?.epoch), findings, skips);
    return outcomes;
  }
}
