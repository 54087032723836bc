import type { Int } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";
import { NO_TIME } from "../values/time.js";
import { Asset } from "./asset.js";
import { CONSUMER } from "./config/consumer.js";
import type { Stream } from "./stream.js";
import type { ConsumerInfo } from "./types.js";

export interface PauseState {
  paused: boolean;
  pause_until: string;
  pause_remaining?: Int;
}

export class Consumer extends Asset<ConsumerInfo> {
  readonly schema = CONSUMER;

  constructor(
    readonly stream: Stream,
    name: string,
  ) {
    super(stream.api, [stream.name, name]);
  }

  /** As in natscli, this also changes a consumer that exists, and spells out that it is not paused. */
  create(config: JsonObject): Promise<ConsumerInfo> {
    return this.send({ pause_until: NO_TIME, ...config }, "create");
  }

  /** One that is only for us. It is asked for once: under the same name, it would go to the same server again. */
  createPassing(config: JsonObject): Promise<ConsumerInfo> {
    return this.send(config, "create", true);
  }

  update(config: JsonObject): Promise<ConsumerInfo> {
    return this.send(config, "update");
  }

  async parent(): Promise<JsonObject | undefined> {
    return (await this.stream.info().catch(() => undefined))?.config;
  }

  /** Without `until`, it resumes. */
  async pause(until?: string): Promise<PauseState> {
    await this.api.require("2.11", "pausing consumers");
    return this.call("PAUSE", { pause_until: until }, { doing: until ? "pause" : "resume" });
  }

  /** Delivers again from `seq`, or from the first message that is not acknowledged. */
  async reset(seq?: Int): Promise<void> {
    await this.api.require("2.14", "resetting consumers");
    await this.call("RESET", seq ? { seq } : undefined, { doing: "reset", once: true });
  }

  async unpin(group: string): Promise<void> {
    await this.call("UNPIN", { group }, { doing: `unpin group ${group} of`, once: true });
  }

  /** The filter is in the subject too, as permissions may go by it. */
  private send(config: JsonObject, doing: "create" | "update", once = false): Promise<ConsumerInfo> {
    const request = { stream_name: this.stream.name, config, action: doing === "update" ? doing : undefined };
    return this.call("CREATE", request, { doing, once, suffix: config.filter_subject as string | undefined });
  }
}
