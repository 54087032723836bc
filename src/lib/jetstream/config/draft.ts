import { about, usageError } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import { isSame, isZero, readPath, SERVER_METADATA, withoutServerMetadata, writePath } from "./json.js";
import { flagsOf, type Schema, type Setting } from "./setting.js";
import { unknownKey } from "./value-types.js";

/** A configuration in the making. It keeps keys that we do not know, and remembers what the user asked for. */
export class Draft {
  /** The keys that must end up with the value they have here. */
  readonly demanded = new Set<string>();
  /** The keys that need no question. */
  readonly decided = new Set<string>();
  private readonly config: JsonObject;

  constructor(
    readonly schema: Schema,
    base: JsonObject = {},
  ) {
    this.config = structuredClone(base);
    this.fill("metadata", withoutServerMetadata(base.metadata));
  }

  /** Undefined where the value is its type's zero. */
  get(key: string): unknown {
    const value = readPath(this.config, key);
    return isZero(value, this.settingAt(key)?.type.zero) ? undefined : value;
  }

  /** Sets a value on the user's word. */
  set(key: string, value: unknown): void {
    this.fill(key, value);
    this.decided.add(key);
    if (this.get(key) !== undefined || !this.settingAt(key)?.serverChooses) this.demanded.add(key);
  }

  /** Sets a value of our own choosing. */
  fill(key: string, value: unknown): void {
    writePath(this.config, key, value);
  }

  /** Names it; a consumer that is to last has its name twice. */
  rename(name: string, isDurable = Boolean(this.get("durable_name"))): void {
    this.set("name", name);
    if (isDurable) this.fill("durable_name", name);
  }

  /** `given` has the parsed value of each flag, by its name. */
  applyFlags(given: Readonly<JsonObject>): void {
    for (const { name, excludes, apply, setting } of flagsOf(this.schema)) {
      if (given[name] === undefined) continue;
      const rival = excludes?.find(
        (other) => given[other] !== undefined && !isZero(given[other]) && !isZero(given[name]),
      );
      if (rival) throw usageError(`--${name} cannot go with --${rival}`);
      if (apply) apply(this, given[name], given);
      else this.set(setting.key, given[name]);
    }
  }

  /**
   * Takes every setting but the `kept` from a document, so one that it lacks is removed. A key that we do not
   * know is refused, unless the draft has it too: it is then a newer server's.
   */
  applyDocument(document: JsonObject, source: string, kept: readonly string[] = []): void {
    const config = isObject(document.config) ? document.config : document;
    about(source, () => this.takeUnknownKeys(config, ""));
    for (const { key, type } of this.schema.settings) {
      if (kept.includes(key)) continue;
      const written = key === "metadata" ? withoutServerMetadata(config.metadata) : readPath(config, key);
      if (isSame(written, this.get(key), type.zero)) {
        if (written !== undefined) this.decided.add(key);
        continue;
      }
      const value =
        written === undefined || written === null
          ? undefined
          : about(`${source}: ${key}`, () => type.check(written));
      // Files spell out many zeros that nobody has asked for.
      if (isZero(value, type.zero) || isSame(value, this.get(key))) this.fill(key, value);
      else this.set(key, value);
      if (value !== undefined) this.decided.add(key);
    }
  }

  /** For a server, which may refuse even the zero of a key that it does not know. */
  toRequest(current: JsonObject = {}): JsonObject {
    const request = structuredClone(this.config);
    for (const { key } of this.schema.settings)
      if (this.get(key) === undefined) writePath(request, key, undefined);
    const kept = Object.entries(current.metadata ?? {}).filter(([key]) => key.startsWith(SERVER_METADATA));
    if (kept.length > 0) request.metadata = { ...(request.metadata as object), ...Object.fromEntries(kept) };
    return request;
  }

  private settingAt(key: string): Setting | undefined {
    return this.schema.settings.find((setting) => setting.key === key);
  }

  private takeUnknownKeys(object: JsonObject, prefix: string): void {
    const known = this.schema.settings.map(({ key }) => key);
    for (const [name, value] of Object.entries(object)) {
      const key = prefix + name;
      const isGroup = known.some((other) => other.startsWith(`${key}.`));
      if (name.includes(".")) throw unknownKey(key, []);
      if (isGroup && isObject(value)) this.takeUnknownKeys(value, `${key}.`);
      else if (isGroup && value !== null) throw usageError(`${key}: must be an object`);
      else if (isGroup || known.includes(key)) continue;
      else if (readPath(this.config, key) !== undefined) this.fill(key, value);
      else
        throw unknownKey(
          key,
          known.map((other) => (prefix ? other : other.replace(/\..*/, ""))),
        );
    }
  }
}
