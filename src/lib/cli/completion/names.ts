// The names of what exists: contexts on disk, and the rest on the server that the line points at.
import { Connection } from "../../client/connection.js";
import { parseReference } from "../../client/references.js";
import { toConnectOptions } from "../../client/settings/layers.js";
import { resolveSettings, usableSettings } from "../../client/settings/resolve.js";
import { ContextStore } from "../../client/settings/store.js";
import { collectSettings } from "../../client/settings/table.js";
import { JetStream } from "../../jetstream/api.js";
import { bucketNames } from "../../jetstream/buckets/bucket.js";
import { KV_BUCKETS, OBJECT_BUCKETS } from "../../jetstream/buckets/kinds.js";
import { consumerNames, streamNames } from "../../jetstream/lists.js";
import { checkName } from "../../jetstream/names.js";
import type { Environment } from "../../values/directories.js";
import { parseDuration } from "../../values/duration.js";
import type { NameKind } from "./kinds.js";
import type { Reading } from "./line.js";

const DEFAULT_TIMEOUT = "2s";

/** Gives none if anything fails or takes long: there is nowhere to say so in the middle of a line. */
export async function liveNames(kind: NameKind, reading: Reading, env: Environment): Promise<string[]> {
  try {
    return await (kind === "contexts" ? new ContextStore(env).names() : askServer(kind, reading, env));
  } catch {
    return [];
  }
}

async function askServer(kind: NameKind, reading: Reading, env: Environment): Promise<string[]> {
  const { node, flags } = reading;
  // Then the names are those of a file.
  if (node.command?.connectionFlags === "none" || flags.archive) return [];
  const list = listerOf(kind, reading);

  const timeout = env.NATS_COMPLETION_TIMEOUT ?? DEFAULT_TIMEOUT;
  const signal = AbortSignal.timeout(Number(parseDuration(timeout) / 1_000_000n));
  const context = flags["no-context"] ? "" : (flags.context as string | undefined);
  const given = { flags: { ...collectSettings(({ flag }) => flags[flag]), timeout }, context };
  const settings = await usableSettings(await resolveSettings(given, env));
  // 1Password would ask to be unlocked.
  if (Object.values(settings).some((value) => parseReference(String(value))?.scheme === "op")) return [];

  const connection = await Connection.open(toConnectOptions(settings), { signal });
  try {
    return await list(new JetStream(connection));
  } finally {
    connection.close();
  }
}

function listerOf(kind: NameKind, { node, flags, args }: Reading): (api: JetStream) => Promise<string[]> {
  if (kind === "streams") return streamNames;
  if (kind === "buckets")
    return (api) => bucketNames(api, node.words[0] === "object" ? OBJECT_BUCKETS : KV_BUCKETS);
  const position = Object.keys(node.command?.args ?? {}).indexOf("stream");
  const stream = checkName(String(args[position] ?? flags.stream ?? ""));
  return (api) => consumerNames(api, stream);
}
