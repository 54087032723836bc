import { Connector } from "../../client/connector.js";
import { Lifeline } from "../../client/lifeline.js";
import { MicroService } from "../../client/micro.js";
import type { ConnectOptions } from "../../client/options.js";
import { reasonOf } from "../../values/errors.js";
import { pause } from "../../values/pause.js";
import { findingsOf } from "../checks/run.js";
import { Database } from "../database/database.js";
import type { Limits } from "../database/engine.js";
import { Backups } from "./backups.js";
import { DataDirectory } from "./directory.js";
import { endpoints } from "./endpoints.js";
import { SERVICE_NAME } from "./protocol.js";
import { type Recorded, Recorder, type RecorderOptions } from "./recorder.js";

export type InsightsEvent =
  | { event: "ready"; id: string; url: string; database: string }
  | ({ event: "epoch"; seconds: number } & Recorded)
  | { event: "problem"; message: string };

export interface InsightsOptions extends Omit<RecorderOptions, "onFault"> {
  /** Where it answers. */
  api: ConnectOptions;
  dataDirectory: string;
  /** Milliseconds from the start of one epoch to that of the next. */
  interval: number;
  backupTtl: bigint | undefined;
  limits: Limits;
  onEvent: (event: InsightsEvent) => void;
}

/** Collects an epoch at each interval, and answers questions about them. */
export class Insights {
  private readonly directory: DataDirectory;
  private readonly database: Database;
  private readonly recorder: Recorder;
  private nextAt = 0;

  constructor(private readonly options: InsightsOptions) {
    const directory = (this.directory = new DataDirectory(options.dataDirectory));
    this.database = new Database({
      path: directory.database,
      scratch: directory.scratch("engine"),
      backupDirectory: directory.backups,
      withComments: true,
      limits: options.limits,
    });
    this.recorder = new Recorder(this.database, directory.scratch("epoch"), {
      ...options,
      onFault: (error) => this.problem("A check was skipped", error),
    });
  }

  /** Until `signal` aborts. What is wrong from the start is thrown; later trouble is outlived. */
  async run(signal: AbortSignal): Promise<void> {
    const failed = new AbortController();
    const ending = AbortSignal.any([signal, failed.signal]);
    let collecting: Promise<void> | undefined;
    try {
      await this.prepare(signal);
      await this.answer(signal, () => (collecting ??= this.keepCollecting(ending)));
    } catch (error) {
      if (error !== signal.reason) throw error;
    } finally {
      failed.abort();
      await collecting;
      await this.database.close();
    }
  }

  private async prepare(signal: AbortSignal): Promise<void> {
    const { database, options } = this;
    await this.directory.claim();
    const isEmpty = (await database.records("FROM latest.epochs")).length === 0;
    await this.directory.tidy();
    for (const check of options.policy.checks)
      if (check.isCustom) await findingsOf(database, options.policy, check);
    // With a history it is of use even while the servers are down. Without one, it would have nothing to say.
    await (isEmpty ? this.collect(signal) : this.recorder.catchUp());
  }

  private async answer(signal: AbortSignal, onReady: () => unknown): Promise<void> {
    const { database, directory } = this;
    const { api, trace, policy, backupTtl, onEvent } = this.options;
    const connector = new Connector();
    const lifeline = await Lifeline.open(
      connector,
      api,
      { trace, onTrouble: (message) => onEvent({ event: "problem", message }) },
      signal,
    );
    const backups = new Backups(database, directory, backupTtl);
    const handlers = endpoints({ database, policy, backups, connection: () => lifeline.connection });
    const service = new MicroService(
      { name: SERVICE_NAME, description: "The history of a NATS deployment, and its findings" },
      Object.entries(handlers).map(([subject, handle]) => ({
        name: subject.split(".").slice(1).join("-"),
        subject,
        handle,
      })),
      (subject, error) => this.problem(`Cannot answer ${subject}`, error),
    );
    try {
      await lifeline.reach((connection) =>
        service.serve(connection, signal, () => {
          onEvent({
            event: "ready",
            id: service.id,
            url: connection.server.url,
            database: directory.database,
          });
          onReady();
        }),
      );
    } finally {
      lifeline.stop();
      connector.close();
    }
  }

  private async keepCollecting(signal: AbortSignal): Promise<void> {
    for (;;) {
      await pause(this.nextAt - performance.now(), signal);
      if (signal.aborted) return;
      await this.collect(signal).catch((error: unknown) => {
        if (!signal.aborted) this.problem("An epoch is missed", error);
      });
    }
  }

  private async collect(signal: AbortSignal): Promise<void> {
    const start = performance.now();
    this.nextAt = start + this.options.interval;
    const recorded = await this.recorder.record(signal);
    this.options.onEvent({
      event: "epoch",
      ...recorded,
      seconds: Math.round(performance.now() - start) / 1000,
    });
  }

  private problem(what: string, error: unknown): void {
    this.options.onEvent({ event: "problem", message: `${what}: ${reasonOf(error)}` });
  }
}
