import { createReadStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Connection } from "../../client/connection.js";
import { ServiceError } from "../../client/micro.js";
import { API_ERROR, isApiError, JetStream } from "../../jetstream/api.js";
import { ifPresent } from "../../jetstream/asset.js";
import { Bucket } from "../../jetstream/buckets/bucket.js";
import { OBJECT_BUCKETS } from "../../jetstream/buckets/kinds.js";
import { ObjectStore } from "../../jetstream/buckets/objects.js";
import { formatGoDuration, parseDuration } from "../../values/duration.js";
import { NatsopsError } from "../../values/errors.js";
import { toInt } from "../../values/integer.js";
import type { Database } from "../database/database.js";
import type { DataDirectory } from "./directory.js";
import { BACKUP_BUCKET, type BackupReply } from "./protocol.js";

export const DEFAULT_BACKUP_TTL = "30d";

export interface BackupRequest {
  start_epoch?: string;
  end_epoch?: string;
  upload?: boolean | null;
  retain?: boolean | null;
}

/** Makes one backup at a time. */
export class Backups {
  private isBusy = false;

  /** Without `ttl`, a bucket that exists keeps its own. */
  constructor(
    private readonly database: Database,
    private readonly directory: DataDirectory,
    private readonly ttl: bigint | undefined,
  ) {}

  async make(request: BackupRequest, connection: Connection): Promise<BackupReply> {
    if (this.isBusy) throw new ServiceError(409, "another backup is being made");
    this.isBusy = true;
    const { upload, retain, start_epoch, end_epoch } = request;
    const start = performance.now();
    const name = `insights-${new Date().toISOString().replace(/[-:.]/g, "")}.duckdb`;
    const [partial, filename] = [
      this.directory.scratch(name, this.directory.backups),
      join(this.directory.backups, name),
    ];
    try {
      const store = upload ? await aboutUpload(this.bucket(connection)) : undefined;
      const { tables, epochs } = await this.database.call("backup", partial, start_epoch, end_epoch);
      if (epochs === 0) throw new ServiceError(404, "there is no epoch in that range");
      const { size } = await stat(partial);
      const isKept = !store || retain;
      if (isKept) await rename(partial, filename);
      if (store) await aboutUpload(store.put(name, createReadStream(isKept ? filename : partial)));
      const duration = formatGoDuration(BigInt(Math.round(performance.now() - start)) * 1_000_000n);
      return {
        filename,
        size,
        duration,
        tables,
        epochs,
        object_name: store ? name : "",
        bucket: store ? BACKUP_BUCKET : "",
      };
    } finally {
      await Promise.allSettled([partial, `${partial}.wal`].map((path) => rm(path, { force: true })));
      this.isBusy = false;
    }
  }

  private async bucket(connection: Connection): Promise<ObjectStore> {
    const bucket = new Bucket(new JetStream(connection), OBJECT_BUCKETS, BACKUP_BUCKET);
    const ttl = toInt(this.ttl ?? parseDuration(DEFAULT_BACKUP_TTL));
    const found = await ifPresent(bucket.stream.info());
    if (!found) await bucket.create({ ttl, description: "Backups of the Insights database" });
    else if (this.ttl !== undefined && found.config.max_age !== ttl) await bucket.edit({ ttl });
    return new ObjectStore(bucket);
  }
}

/** What JetStream objects to is for the one who asked to mend, and tells nothing of this machine. */
function aboutUpload<T>(step: Promise<T>): Promise<T> {
  return step.catch((error: unknown) => {
    const hint = isApiError(error, API_ERROR.notForAccount, API_ERROR.notEnabled)
      ? "; give the service an --api-context that has it"
      : "";
    throw error instanceof NatsopsError
      ? new ServiceError(503, `cannot upload: ${error.message}${hint}`)
      : error;
  });
}
