import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, realpath, rm } from "node:fs/promises";
import { createServer } from "node:net";
import { join, resolve } from "node:path";
import { explained } from "../../values/atomic-file.js";
import { codeOf, NatsopsError } from "../../values/errors.js";

const UNFINISHED = ".unfinished-";

/** Where a service keeps its files. */
export class DataDirectory {
  readonly path: string;
  readonly database: string;
  readonly backups: string;
  private readonly mark = `${UNFINISHED}${randomBytes(6).toString("hex")}`;

  constructor(path: string) {
    this.path = resolve(path);
    this.database = join(this.path, "insights.duckdb");
    this.backups = join(this.path, "backups");
  }

  /**
   * DuckDB's own lock is open while its process is being replaced. On Linux, a name that the kernel frees when we
   * end covers that.
   */
  async claim(): Promise<void> {
    await explained(this.path, mkdir(this.backups, { recursive: true, mode: 0o700 }));
    if (process.platform !== "linux") return;
    const name = createHash("sha256")
      .update(await realpath(this.path))
      .digest("hex");
    const holder = createServer((socket) => socket.destroy())
      .listen(`\0natsops-${name}`)
      .unref();
    await once(holder, "listening").catch((error: unknown) => {
      if (codeOf(error) === "EADDRINUSE")
        throw new NatsopsError("failed", `${this.database} is in use by another process`);
    });
  }

  /** A name for work in progress. */
  scratch(name: string, directory = this.path): string {
    return join(directory, `${this.mark}-${name}`);
  }

  /** Removes what a service that was killed left behind. Only the one that holds the database may. */
  async tidy(): Promise<void> {
    for (const directory of [this.path, this.backups]) {
      for (const name of await readdir(directory))
        if (name.startsWith(UNFINISHED) && !name.startsWith(this.mark))
          await rm(join(directory, name), { recursive: true, force: true });
    }
  }
}
