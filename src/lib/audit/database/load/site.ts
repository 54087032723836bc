import { setImmediate as breathe } from "node:timers/promises";
import type { Artifact } from "../../../archive/manifest.js";
import type { ArchiveReader } from "../../../archive/reader.js";
import { UNCLUSTERED } from "../../../archive/tags.js";
import { JsonSlice } from "../../../values/json-slice.js";
import { isObject, type JsonObject, parseJsonDocument } from "../../../values/json.js";
import type { Source } from "../schema/tables.js";

/** Archives come from strangers and from many versions, so no part of a reply is taken to have its form. */
export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function objectsOf(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

/** Cuts from a reply's data what is large and not indexed, which is then never parsed. */
type Pruner = (data: JsonSlice) => JsonSlice;

/** Undefined for what is not a plain reply. The reader knows how to decode that, or what to say of it. */
function pruned(bytes: Buffer, prune: Pruner): unknown {
  try {
    const reply = new JsonSlice(bytes);
    const data = reply.get("data");
    return data && parseJsonDocument(reply.with({ data: prune(data) }).bytes.toString());
  } catch {
    return undefined;
  }
}

/** One server of a capture: reads its replies, and keeps what others need to know of it. */
export class Site {
  pk: number | undefined;
  /** How it introduces itself in its replies; natscli 0.1 did not keep that. */
  intro: JsonObject = {};
  domain: string | undefined;
  hasJetStream = false;
  /** Whether it shares its JetStream with other servers. */
  isInMetaGroup = false;
  /** How many stream replicas it says that it has. */
  streamCount: number | undefined;
  readonly missing = new Set<Source>();
  readonly cluster: string | undefined;

  constructor(
    private readonly reader: ArchiveReader,
    readonly server: string,
    readonly clusterTag: string,
  ) {
    this.cluster = clusterTag === UNCLUSTERED ? undefined : clusterTag;
  }

  find(type: string, account?: string): Artifact[] {
    return this.reader.find({ cluster: this.clusterTag, server: this.server, artifact_type: type, account });
  }

  /** What the reply holds; undefined if that is an error. */
  async read(artifact: Artifact, prune?: Pruner): Promise<JsonObject | undefined> {
    // Queries go on while an epoch is loaded.
    await breathe();
    const reply =
      (prune && pruned(await this.reader.read(artifact), prune)) ?? (await this.reader.readJson(artifact));
    if (!isObject(reply)) return undefined;
    if (!isObject(reply.server)) return reply;
    this.intro = reply.server;
    return isObject(reply.data) ? reply.data : undefined;
  }

  /** The first page of an artifact type, without what `prune` cuts from its data. */
  async gist(type: string, prune: Pruner): Promise<JsonObject | undefined> {
    const [artifact] = this.find(type);
    return artifact && this.read(artifact, prune);
  }

  /** The pages of an artifact type, one at a time. Without any, `source` is missing. */
  async *pages(type: string, source?: Source, account?: string): AsyncGenerator<JsonObject> {
    let isFound = false;
    for (const artifact of this.find(type, account)) {
      const page = await this.read(artifact);
      isFound ||= page !== undefined;
      if (page) yield page;
    }
    if (source && !isFound) this.missing.add(source);
  }

  async first(type: string, source?: Source, account?: string): Promise<JsonObject | undefined> {
    for await (const page of this.pages(type, source, account)) return page;
    return undefined;
  }
}
