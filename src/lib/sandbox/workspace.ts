import { type ChildProcess, type ChildProcessByStdio, spawn } from "node:child_process";
import { mkdtemp, open, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Writable } from "node:stream";
import { explained } from "../values/atomic-file.js";
import { PACKAGE_ROOT } from "../values/package.js";

export interface ServerProcess {
  pid: number;
  /** Settles when the process has ended, for whatever reason. */
  ended: Promise<void>;
  isRunning: () => boolean;
  log: () => Promise<string>;
}

function endOf(child: ChildProcess): Promise<void> {
  return new Promise((resolve) => child.once("exit", () => resolve()).once("error", () => resolve()));
}

/** A temporary directory and the servers that run in it. Neither outlives it, nor this process. */
export class Workspace {
  private readonly servers = new Map<ChildProcess, Promise<void>>();
  private readonly reaper: ChildProcessByStdio<Writable, null, null>;
  private readonly reaped: Promise<void>;

  private constructor(readonly directory: string) {
    // Detached, like the servers, so that Ctrl-C reaches only us and we choose the order of stopping.
    const script = join(PACKAGE_ROOT, "bin", "sandbox-reaper.mjs");
    this.reaper = spawn(process.execPath, [script, directory], {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
      env: {},
    });
    this.reaper.stdin.on("error", () => undefined);
    this.reaped = endOf(this.reaper);
  }

  static async create(): Promise<Workspace> {
    return new Workspace(await explained(tmpdir(), mkdtemp(join(tmpdir(), "natsops-sandbox-"))));
  }

  async writeFile(name: string, content: string): Promise<string> {
    const path = join(this.directory, name);
    await explained(path, writeFile(path, content, { mode: 0o600 }));
    return path;
  }

  async startServer(
    binary: string,
    name: string,
    config: string,
    args: readonly string[] = [],
  ): Promise<ServerProcess> {
    const configPath = await this.writeFile(`${name}.conf`, config);
    const logPath = await this.writeFile(`${name}.log`, "");
    const log = await open(logPath, "a");
    const child = spawn(binary, ["--config", configPath, ...args], {
      detached: true,
      stdio: ["ignore", log.fd, log.fd],
    });
    const { pid = 0 } = child;
    const ended = endOf(child).then(() => {
      this.servers.delete(child);
      this.reaper.stdin.write(`-${pid}\n`);
    });
    this.servers.set(child, ended);
    if (pid) this.reaper.stdin.write(`+${pid}\n`);
    await log.close();
    return { pid, ended, isRunning: () => this.servers.has(child), log: () => readFile(logPath, "utf8") };
  }

  /** Kills, as the data is thrown away anyway and a frozen server would not stop when asked. */
  async destroy(): Promise<void> {
    for (const child of this.servers.keys()) child.kill("SIGKILL");
    await Promise.all(this.servers.values());
    await rm(this.directory, { recursive: true, force: true });
    this.reaper.stdin.end();
    await this.reaped;
  }
}
