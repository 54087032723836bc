import { availableParallelism } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import pLimit from "p-limit";
import { ArchiveError } from "../../archive/errors.js";
import { ArchiveReader } from "../../archive/reader.js";
import type { Gap } from "../../archive/records.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { formatTime } from "../../values/time.js";
import { admit } from "./guard.js";
import { loadArchive, timeOf } from "./load/archive.js";
import { Stage } from "./load/stage.js";
import type { Params, Result } from "./result.js";
import { select } from "./rows.js";
import { commentsSql, quoted, SCHEMA_VERSION, schemaSql } from "./schema/ddl.js";
import { FINDINGS, SKIPS } from "./schema/tables.js";
import { copyEpochs, deleteEpochs, moveWindow } from "./upkeep.js";

export interface Limits {
  /** Milliseconds that a user's query may take. */
  time: number;
  /** Bytes that it may take. The engine keeps to half of that for all its data, and puts the rest on disk. */
  memory: number;
}

export interface EngineOptions {
  /** Without it, the database is in memory. */
  path?: string;
  /** Where data goes that does not fit in memory. */
  scratch: string;
  backupDirectory?: string;
  /** They take time, and only a user's query can see them. */
  withComments: boolean;
  limits: Limits;
}

export interface Epoch {
  epoch: string;
  path: string;
  gaps: Gap[];
  warnings: readonly string[];
}

const WATCH_EVERY = 20;
/** How long an interrupted query gets to notice. */
const GRACE = 1000;
const LOCK_PATIENCE = 3000;

/** DuckDB with the audit schema. It runs in a process of its own; see `Database`. */
export class Engine {
  private readonly inTurn = pLimit(1);

  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly limits: Limits,
    private readonly onRunaway: (error: NatsopsError) => void,
  ) {}

  /** `onRunaway` must end the process: it is called for a query that nothing else can stop. */
  static async open(options: EngineOptions, onRunaway: (error: NatsopsError) => void): Promise<Engine> {
    const { path, scratch, backupDirectory, withComments, limits } = options;
    const instance = await openFile(path, {
      threads: String(Math.min(availableParallelism(), 4)),
      memory_limit: `${Math.floor(limits.memory / 2)}B`,
      temp_directory: scratch,
      max_temp_directory_size: `${8 * limits.memory}B`,
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
    });
    const engine = new Engine(instance, limits, onRunaway);
    await engine.connected(async (connection) => {
      await connection.run(`SET GLOBAL TimeZone = 'UTC';
        ${backupDirectory ? `SET allowed_directories = [${quoted(backupDirectory)}];` : ""}
        SET enable_external_access = false; SET lock_configuration = true;`);
      if (path && (await select(connection, "FROM duckdb_tables() LIMIT 1")).rows.length > 0)
        await assertVersion(connection, path);
      else await connection.run(`BEGIN; ${schemaSql()} ${withComments ? commentsSql() : ""} COMMIT;`);
    });
    return engine;
  }

  /** Adds an archive as one epoch, whole or not at all. `isFleeting` if its path is not worth keeping. */
  async add(path: string, isFleeting = false): Promise<Epoch> {
    const reader = await ArchiveReader.open(path);
    try {
      const time = await timeOf(reader);
      if (!time)
        throw new ArchiveError(path, "it has no metadata, and no server's report to tell its time by");
      return await this.write(async (connection) => {
        // An edited copy has the time of its original.
        const sql = "FROM hx.epochs WHERE epoch = $1::TIMESTAMP";
        while ((await select(connection, sql, [time.toISOString()])).rows.length > 0)
          time.setTime(time.getTime() + 1);
        const epoch = formatTime(time);
        const gaps = await Stage.load(connection, epoch, (stage) =>
          loadArchive(reader, epoch, stage, isFleeting ? undefined : path),
        );
        await moveWindow(connection);
        return { epoch, path, gaps, warnings: reader.warnings };
      });
    } finally {
      reader.close();
    }
  }

  /** For our own SQL. */
  select(sql: string, params?: Params): Promise<Result> {
    return this.connected((connection) => select(connection, sql, params));
  }

  /** For anyone else's. Whatever is wrong with it is a usage error. */
  query(sql: string, params?: Params): Promise<Result> {
    return this.connected((connection) =>
      this.withinLimits(connection, async () => {
        await admit(connection, sql);
        await connection.run("SET search_path = 'hx'; BEGIN TRANSACTION READ ONLY");
        return select(connection, sql, params);
      }),
    );
  }

  saveFindings(epoch: string, findings: readonly JsonObject[], skips: readonly JsonObject[]): Promise<void> {
    return this.write(async (connection) => {
      const fill = (stage: Stage): void => {
        for (const finding of findings) stage.addRow(FINDINGS, finding);
        for (const skip of skips) stage.addRow(SKIPS, skip);
      };
      await Stage.load(connection, epoch, fill, [FINDINGS, SKIPS]);
      await connection.run("UPDATE hx.epochs SET is_checked = true WHERE epoch = $1::TIMESTAMP", [epoch]);
    });
  }

  /** The latest epoch stays, however old. */
  prune(before: string): Promise<void> {
    return this.write((connection) => deleteEpochs(connection, before));
  }

  /** Returns how many tables and epochs were copied. */
  backup(path: string, first?: string, last?: string): Promise<Record<"tables" | "epochs", number>> {
    return this.inTurn(() => this.connected((connection) => copyEpochs(connection, path, first, last)));
  }

  close(): Promise<void> {
    return this.inTurn(() => this.instance.closeSync());
  }

  /** Closing a connection rolls back what it has not committed. */
  private async connected<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const connection = await this.instance.connect();
    try {
      return await work(connection);
    } finally {
      connection.closeSync();
    }
  }

  private write<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    return this.inTurn(() =>
      this.connected(async (connection) => {
        await connection.run("BEGIN");
        const result = await work(connection);
        await connection.run("COMMIT");
        return result;
      }),
    );
  }

  /** DuckDB neither counts nor interrupts what a single function does, such as `repeat`. */
  private async withinLimits(connection: DuckDBConnection, work: () => Promise<Result>): Promise<Result> {
    const { time, memory } = this.limits;
    const [deadline, ceiling] = [performance.now() + time, process.memoryUsage.rss() + memory];
    const tooSlow = (): NatsopsError =>
      usageError(`the query took longer than the limit of ${formatDuration(time)}`);
    const tooLarge = (): NatsopsError =>
      usageError(`the query needs more memory than the limit of ${formatSize(memory)}`);
    const watchdog = setInterval(() => {
      if (process.memoryUsage.rss() > ceiling) this.onRunaway(tooLarge());
      else if (performance.now() > deadline + GRACE) this.onRunaway(tooSlow());
      else if (performance.now() > deadline) connection.interrupt();
    }, WATCH_EVERY);
    try {
      return await work();
    } catch (error) {
      if (error instanceof NatsopsError) throw error;
      if (performance.now() > deadline) throw tooSlow();
      throw reasonOf(error).startsWith("Out of Memory") ? tooLarge() : faulty(error);
    } finally {
      clearInterval(watchdog);
    }
  }
}

/** The engine of a service that was killed takes a moment to notice, and to let go of the file. */
async function openFile(path: string | undefined, settings: Record<string, string>): Promise<DuckDBInstance> {
  for (const deadline = performance.now() + LOCK_PATIENCE; ;) {
    try {
      return await DuckDBInstance.create(path, settings);
    } catch (error) {
      if (!/set lock|used by another process/.test(reasonOf(error)))
        throw usageError(`cannot open the database: ${reasonOf(error)}`);
      if (performance.now() > deadline)
        throw new NatsopsError("failed", `${String(path)} is in use by another process`);
    }
    await sleep(100);
  }
}

/** DuckDB's first line says what is wrong, and its second often what was meant. */
function faulty(error: unknown): NatsopsError {
  const [problem = "", hint] = reasonOf(error).split("\n");
  return usageError(`the query is faulty: ${problem.replace(/^[\w ]+ Error: /, "")}`, hint || undefined);
}

async function assertVersion(connection: DuckDBConnection, path: string): Promise<void> {
  const version = await select(connection, "SELECT version FROM hx.schema_version").then(
    ({ rows }) => Number(rows[0]?.[0]),
    () => NaN,
  );
  if (version > SCHEMA_VERSION)
    throw usageError(
      `${path} has schema version ${version}, and this release knows only ${SCHEMA_VERSION}`,
      "Upgrade natsops.",
    );
  if (version !== SCHEMA_VERSION) throw usageError(`${path} is not an Insights database`);
}
