import { NatsopsError } from "../values/errors.js";
import type { Int } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";
import { ApiError, type JetStream } from "./api.js";
import { Asset } from "./asset.js";
import { STREAM } from "./config/stream.js";
import type { Source, StreamInfo } from "./types.js";

export interface PurgeRequest {
  filter?: string;
  /** Up to this sequence, which stays. */
  seq?: Int;
  keep?: Int;
}

/** Purging or deleting much data takes a while, and the server says nothing until it is done. */
const PURGE_TIME = 60_000;

export class Stream extends Asset<StreamInfo> {
  readonly schema = STREAM;

  constructor(api: JetStream, name: string) {
    super(api, [name]);
  }

  create(config: JsonObject): Promise<StreamInfo> {
    return this.call("CREATE", config, { doing: "create" });
  }

  update(config: JsonObject): Promise<StreamInfo> {
    return this.call("UPDATE", config, { doing: "update" });
  }

  /** A mirror's origin, which need not exist yet, nor be ours to see. */
  async parent(config: JsonObject): Promise<JsonObject | undefined> {
    const origin = config.mirror as Source | undefined;
    if (!origin || origin.external) return undefined;
    return (await new Stream(this.api, origin.name).info().catch(() => undefined))?.config;
  }

  /** Returns how many messages went. */
  async purge(request: PurgeRequest): Promise<Int> {
    // Nothing lies before the first sequence, but older servers take 1 for "everything".
    if (request.seq === 1) return this.info().then(() => 0);
    const options = {
      doing: "purge",
      once: true,
      workTime: this.api.connection.details.greeting.cluster ? 0 : PURGE_TIME,
    };
    return (await this.call<{ purged: Int }>("PURGE", request, options)).purged;
  }

  async removeMessage(seq: Int): Promise<void> {
    try {
      await this.call("MSG.DELETE", { seq }, { doing: `remove message ${seq} from`, once: true });
    } catch (error) {
      const isAbsent =
        error instanceof ApiError && /EOF$|no message found$|sequence \d+ not found$/.test(error.message);
      throw isAbsent ? new NatsopsError("not-found", `${this.title} has no message ${seq}`) : error;
    }
  }

  /** How many messages each subject has. */
  async subjects(filter: string): Promise<Map<string, Int>> {
    const counts = new Map<string, Int>();
    for (let offset = 0, total = 1; offset < total;) {
      const page = await this.call<StreamInfo & { total: number }>(
        "INFO",
        { subjects_filter: filter, offset },
        { doing: "list the subjects of" },
      );
      const entries = Object.entries(page.state.subjects ?? {});
      for (const [subject, messages] of entries) counts.set(subject, messages);
      [offset, total] = [offset + entries.length, entries.length > 0 ? page.total : 0];
    }
    return counts;
  }
}
