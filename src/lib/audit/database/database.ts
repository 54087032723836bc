import { type ChildProcess, fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { PACKAGE_ROOT } from "../../values/package.js";
import { MIB } from "../../values/size.js";
import type { Engine, EngineOptions, Limits } from "./engine.js";
import { type Params, recordsOf } from "./result.js";

export const DEFAULT_LIMITS: Limits = { time: 30_000, memory: 1024 * MIB };

type Method = keyof Engine;

export interface Call {
  id: number;
  method: Method;
  args: unknown[];
}

export interface Answer {
  /** Without it, the process is about to end: because of a query, unless `isFatal`. */
  id?: number;
  isFatal?: boolean;
  value?: unknown;
  error?: Pick<NatsopsError, "kind" | "message" | "hint">;
}

interface Waiter {
  method: Method;
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

/**
 * The index. Its engine has a process of its own, as ending that is the only sure way to stop a query. The next
 * call then starts another, which finds all that was committed to a file.
 */
export class Database {
  private readonly options: EngineOptions;
  private readonly waiting = new Map<number, Waiter>();
  private child: ChildProcess | undefined;
  private lastId = 0;

  constructor(options: Partial<EngineOptions> = {}) {
    const scratch = join(tmpdir(), `natsops-${randomBytes(8).toString("hex")}`);
    this.options = { scratch, withComments: false, limits: DEFAULT_LIMITS, ...options };
  }

  call<M extends Method>(method: M, ...args: Parameters<Engine[M]>): ReturnType<Engine[M]> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { method, resolve, reject });
      // If it cannot be sent, the process is ending, and that settles the call.
      (this.child ??= this.start()).send({ id, method, args } satisfies Call, () => undefined);
    }) as ReturnType<Engine[M]>;
  }

  /** The rows of our own SQL, which the caller knows the form of. */
  async records<Row = JsonObject>(sql: string, params?: Params): Promise<Row[]> {
    return recordsOf(await this.call("select", sql, params)) as Row[];
  }

  /** A later call opens it again. */
  async close(): Promise<void> {
    if (this.child && this.options.path) await this.call("close").catch(() => undefined);
    if (this.child?.kill("SIGKILL")) await once(this.child, "close");
    await rm(this.options.scratch, { recursive: true, force: true });
  }

  private start(): ChildProcess {
    const child = fork(join(PACKAGE_ROOT, "bin/engine.js"), [JSON.stringify(this.options)], {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      // Loading makes much short-lived garbage.
      execArgv: [
        "--min-semi-space-size=16",
        `--max-old-space-size=${Math.ceil(this.options.limits.memory / MIB) + 1024}`,
      ],
      // Each running statement takes one of the pool's threads. Reading certificates would only slow the start.
      env: { ...process.env, UV_THREADPOOL_SIZE: "12", NODE_EXTRA_CA_CERTS: undefined },
    });
    let [lastWords, runaway, fatal]: [string, Error?, Error?] = [""];
    child.stderr?.on(
      "data",
      (chunk: Buffer) => (lastWords = (lastWords + chunk.toString()).slice(0, 10_000)),
    );
    child.on("error", ({ message }) => (lastWords = `Error: ${message}`));
    child.on("message", ({ id, value, error, isFatal }: Answer) => {
      const failure = error && new NatsopsError(error.kind, error.message, error);
      if (isFatal) fatal = failure;
      else if (id === undefined) runaway = failure;
      else if (failure) this.waiting.get(id)?.reject(failure);
      else this.waiting.get(id)?.resolve(value as never);
      this.waiting.delete(id ?? 0);
    });
    child.on("close", (code, signal) => {
      if (lastWords.includes("heap out of memory")) runaway ??= usageError("the query's result is too large");
      const reason = runaway
        ? "a query had to be stopped"
        : (/^\w*Error.*/m.exec(lastWords)?.[0] ?? signal ?? code);
      const ended = fatal ?? new NatsopsError("failed", `the database's process ended: ${String(reason)}`);
      for (const { method, reject } of this.waiting.values())
        reject((method === "query" && runaway) || ended);
      this.waiting.clear();
      this.child = undefined;
    });
    return child;
  }
}
