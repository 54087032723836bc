import { NatsopsError } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { closest } from "../values/words.js";
import { API_ERROR, type CallOptions, isApiError, type JetStream } from "./api.js";
import type { Schema } from "./config/setting.js";
import { consumerNames, streamNames } from "./lists.js";
import { checkName } from "./names.js";
import type { AssetInfo } from "./types.js";

/** A stream or a consumer, by name. It need not exist. */
export abstract class Asset<Info extends AssetInfo = AssetInfo> {
  abstract readonly schema: Schema;
  readonly name: string;

  constructor(
    readonly api: JetStream,
    private readonly path: readonly [stream: string, consumer?: string],
  ) {
    for (const name of path) if (name !== undefined) checkName(name);
    this.name = path[1] ?? path[0];
  }

  /** `stream ORDERS`, or `consumer ORDERS > SHIP`. */
  get title(): string {
    return `${this.schema.noun} ${this.path.join(" > ")}`;
  }

  abstract create(config: JsonObject): Promise<Info>;
  abstract update(config: JsonObject): Promise<Info>;
  /** The configuration of the stream that it takes settings from, if any. */
  abstract parent(config: JsonObject): Promise<JsonObject | undefined>;

  info(): Promise<Info> {
    return this.call("INFO", undefined, { doing: "look up" });
  }

  async remove(): Promise<void> {
    const tries = { wasUnanswered: false };
    try {
      await this.call("DELETE", undefined, { doing: "delete", onDoubt: () => (tries.wasUnanswered = true) });
    } catch (error) {
      if (!(tries.wasUnanswered && error instanceof Absent)) throw error;
    }
  }

  /** `doing` is a verb, which the title follows in an error. */
  async call<T = JsonObject>(
    verb: string,
    body: object | undefined,
    options: CallOptions & { suffix?: string },
  ): Promise<T> {
    const action = [
      this.schema.noun.toUpperCase(),
      verb,
      ...this.path,
      ...(options.suffix ? [options.suffix] : []),
    ];
    try {
      return await this.api.call<T>(action.join("."), body, {
        ...options,
        doing: `${options.doing} ${this.title}`,
      });
    } catch (error) {
      if (!isApiError(error, API_ERROR.noStream, API_ERROR.noConsumer)) throw error;
      throw await this.absence(error.code === API_ERROR.noStream);
    }
  }

  private async absence(isStream: boolean): Promise<Absent> {
    const [stream] = this.path;
    const names = await (isStream ? streamNames(this.api) : consumerNames(this.api, stream)).catch(() => []);
    const likely = closest(isStream ? stream : this.name, names);
    const message = isStream
      ? `stream "${stream}" not found`
      : `consumer "${this.name}" not found on stream ${stream}`;
    return new Absent("not-found", message, { hint: likely && `Did you mean ${likely}?` });
  }
}

export class Absent extends NatsopsError {}

/** Undefined if what `request` is about does not exist. */
export function ifPresent<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (error instanceof Absent) return undefined;
    throw error;
  });
}
