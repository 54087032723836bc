import { randomBytes } from "node:crypto";
import { mkdir, readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { explained } from "../../values/atomic-file.js";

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

  async create(): Promise<void> {
    await explained(this.path, mkdir(this.backups, { recursive: true, mode: 0o700 }));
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
