import pLimit, { type LimitFunction } from "p-limit";
import type { Gap } from "../../archive/records.js";
import type { Connection } from "../../client/connection.js";
import { discoverServers } from "../../monitor/discovery.js";
import { cpuProfileTime, type Server } from "../../monitor/endpoints.js";
import { Monitor } from "../../monitor/monitor.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import { count } from "../../values/words.js";
import { accountJobs, accountTypes, listAccounts } from "./accounts.js";
import { GapList } from "./gaps.js";
import { jetStreamJobs } from "./jetstream.js";
import { type Capture, clusterOf, type Job, type Selection, type Source } from "./job.js";
import { cpuProfileJobs, snapshotProfileJobs } from "./profiles.js";
import { serverJobs } from "./server.js";

export interface Progress {
  /** What is going on, in words. */
  step: string;
  done: number;
  /** Grows as servers and accounts are found. */
  total: number;
}

export interface CollectorOptions {
  include: Selection;
  types?: Source["types"];
  cluster?: string;
  /** The most requests to have in flight. */
  concurrency: number;
  /** Takes each artifact, and sets the pace. If it fails, the whole collection does. */
  store: (capture: Capture, server: Server) => Promise<void>;
  log: (line: string) => void;
  onProgress: (progress: Progress) => void;
}

const PROFILE_TICK = 200;

/** Collects a deployment's artifacts. A failure becomes a gap, and the rest goes on. */
export class Collector {
  private readonly monitor: Monitor;
  private readonly limit: LimitFunction;
  private readonly gaps = new GapList();
  private readonly warnings: string[] = [];
  private readonly sources: Source[] = [];
  private readonly progress = { step: "Capturing", done: 0, total: 0 };
  private storeFailure: { error: unknown } | undefined;
  private hasStored = false;
  private firstFailure: unknown;

  constructor(
    private readonly connection: Connection,
    private readonly options: CollectorOptions,
  ) {
    this.monitor = new Monitor(connection);
    this.limit = pLimit(options.concurrency);
  }

  async run(): Promise<{ gaps: Gap[]; warnings: string[] }> {
    const captures: Promise<void>[] = [];
    await this.discover((server) => {
      const source = {
        monitor: this.monitor,
        server,
        include: this.options.include,
        types: this.options.types,
      };
      this.options.log(`Found server ${server.name} in ${clusterOf(server)}, version ${server.ver}`);
      this.sources.push(source);
      captures.push(this.captureServer(source));
    });
    await Promise.all(captures);
    // Last, so that the profiles show the servers' own work and not ours.
    if (this.options.include.serverProfiles) await this.profileCpus();
    if (this.storeFailure) throw this.storeFailure.error;
    if (!this.hasStored && this.firstFailure) throw nothingCaptured(this.firstFailure);
    return { gaps: this.gaps.toArray(), warnings: this.warnings };
  }

  private async discover(onServer: (server: Server) => void): Promise<void> {
    try {
      const { absent, doubts } = await discoverServers(this.monitor, {
        cluster: this.options.cluster,
        onServer,
      });
      for (const server of absent)
        this.gaps.addAbsent(server, `it did not answer, though ${server.evidence}`);
      this.warnings.push(...doubts);
    } catch (error) {
      if (this.sources.length === 0) throw error;
      this.gaps.addAbsent({}, `not every server may have been found: ${reasonOf(error)}`);
    }
  }

  private async captureServer(source: Source): Promise<void> {
    const { server, include } = source;
    const jobs = [
      ...(include.serverEndpoints ? serverJobs(source) : []),
      ...jetStreamJobs(source),
      ...(include.serverProfiles ? snapshotProfileJobs(source) : []),
    ];
    const types = accountTypes(source);
    const listing = include.accountEndpoints ? this.limit(() => listAccounts(source)) : Promise.resolve([]);
    const accounts = listing.catch((error: unknown) => {
      this.noteFailure(server, { types }, error);
      return [];
    });

    this.progress.total += jobs.length;
    void accounts.then(({ length }) => (this.progress.total += length * types.length));
    async function* queue(): AsyncGenerator<Job> {
      yield* jobs;
      yield* accountJobs(source, await accounts);
    }
    // No server gets more than half of the slots, so that a frozen one does not hold up the others.
    const shared = queue();
    const lanes = Array.from({ length: Math.ceil(this.options.concurrency / 2) }, async () => {
      for await (const job of shared) await this.limit(() => this.runJob(server, job));
    });
    await Promise.all(lanes);
    this.options.log(`Finished with server ${server.name}`);
  }

  /** On all servers at once, whatever the bound: they only sleep while they sample. */
  private async profileCpus(): Promise<void> {
    const jobs = this.sources.flatMap((source) => cpuProfileJobs(source).map((job) => ({ ...source, job })));
    if (jobs.length === 0) return;
    const total = cpuProfileTime(this.connection.timeout);
    const step = `Profiling the CPU of ${count(jobs.length, "server")} for ${formatDuration(total)}`;
    this.options.log(step);

    const start = performance.now();
    const report = (): void =>
      this.options.onProgress({ step, done: Math.min(performance.now() - start, total), total });
    const ticker = setInterval(report, PROFILE_TICK);
    report();
    await Promise.all(jobs.map(({ server, job }) => this.storeAll(server, job)));
    clearInterval(ticker);
  }

  private async runJob(server: Server, job: Job): Promise<void> {
    await this.storeAll(server, job);
    this.progress.done++;
    this.options.onProgress({ ...this.progress });
  }

  private async storeAll(server: Server, job: Job): Promise<void> {
    try {
      for await (const capture of job.run()) {
        await this.options.store(capture, server).catch((error: unknown) => {
          // An artifact that is refused is a gap. Anything else, such as a full disk, ends the capture.
          if (!isRefusal(error)) this.abandon(error);
          throw error;
        });
        this.hasStored = true;
      }
    } catch (error) {
      this.noteFailure(server, job, error);
    }
  }

  private noteFailure(server: Server, job: Omit<Job, "run">, error: unknown): void {
    this.firstFailure ??= error;
    this.gaps.addFailed(server, job, reasonOf(error));
  }

  private abandon(error: unknown): void {
    this.storeFailure ??= { error };
    this.connection.close(error);
  }
}

/** An archive with nothing in it must not replace an earlier one. */
function nothingCaptured(cause: unknown): NatsopsError {
  const { kind = "failed", hint } = cause instanceof NatsopsError ? cause : {};
  return new NatsopsError(kind, `nothing could be captured: ${reasonOf(cause)}`, { hint, cause });
}

function isRefusal(error: unknown): boolean {
  return error instanceof SyntaxError || (error instanceof NatsopsError && error.kind === "usage");
}
