import { userInfo } from "node:os";
import type { CaptureMetadata, Gap } from "../archive/records.js";
import { SPECIAL } from "../archive/tags.js";
import { ArchiveWriter } from "../archive/writer.js";
import { Connection, type ConnectionHooks } from "../client/connection.js";
import type { ConnectOptions } from "../client/options.js";
import { usageError } from "../values/errors.js";
import { VERSION } from "../values/package.js";
import { maskSecrets } from "../values/secrets.js";
import { Collector, type Progress } from "./collect/collector.js";
import { describeGap } from "./collect/gaps.js";
import type { Capture, Selection } from "./collect/job.js";
import { loadRedactionKey, Redactor } from "./redact.js";
import { scrub } from "./scrub.js";

export const DEFAULT_CONCURRENCY = 32;

const EVERYTHING: Selection = {
  serverEndpoints: true,
  serverProfiles: true,
  accountEndpoints: true,
  streams: true,
  consumers: true,
  details: true,
};

export interface GatherOptions extends ConnectionHooks {
  /** A user of the system account. Neither contexts nor `NATS_*` variables are consulted. */
  connection: ConnectOptions;
  /** Path of the archive. A file that is there is replaced, but only by a finished archive. */
  output: string;
  /** Everything, unless turned off here. */
  include?: Partial<Selection>;
  /** Only the servers of this cluster. */
  cluster?: string;
  /** The most requests to have in flight. */
  concurrency?: number;
  /** Replace IP addresses, users and client names by pseudonyms. */
  redact?: boolean;
  onProgress?: (progress: Progress) => void;
}

export interface GatherResult {
  path: string;
  bytes: number;
  counts: Record<"artifacts" | "servers" | "accounts" | "streams", number>;
  /** Empty if the capture is complete. */
  gaps: Gap[];
  /** Signs of a missing server that may have another cause. */
  warnings: string[];
}

/**
 * Captures a deployment into an archive. What cannot be had is recorded as a gap; so is all that remains
 * when `signal` aborts, which closes a valid, partial archive.
 */
export function gather(options: GatherOptions): Promise<GatherResult> {
  return gatherOnly(undefined, options);
}

/** Asks only for these types of artifact. The archive does not say so, and is not for keeping. */
export async function gatherOnly(
  types: ReadonlySet<string> | undefined,
  options: GatherOptions,
): Promise<GatherResult> {
  const { concurrency = DEFAULT_CONCURRENCY, cluster, output } = options;
  if (!Number.isInteger(concurrency) || concurrency < 1)
    throw usageError("the concurrency must be at least 1");
  const include = { ...EVERYTHING, ...options.include };
  const redactor = options.redact ? new Redactor(await loadRedactionKey()) : undefined;

  const writer = await ArchiveWriter.create(output);
  let connection: Connection | undefined;
  try {
    connection = await Connection.open(options.connection, options);
    const metadata = describeCapture(connection, include, options);
    const tally = new Tally();
    const store = async (capture: Capture): Promise<void> => {
      const { tags, bytes, extension } = redactor?.capture(capture) ?? capture;
      await writer.addBytes(tags, bytes, extension);
      tally.add(capture);
    };
    const lines: string[] = [];
    const log = (line: string): void => {
      lines.push(`${new Date().toISOString()} ${maskSecrets(line)}\n`);
    };

    log(`Connected to ${metadata.connected_server_name} at ${metadata.connect_url}`);
    const { gaps, warnings } = await new Collector(connection, {
      include,
      types,
      cluster,
      concurrency,
      store: async (capture, server) => store(scrub(capture, server.ver)),
      log,
      onProgress: (progress) => options.onProgress?.(progress),
    }).run();

    for (const warning of warnings) log(`Warning: ${warning}`);
    const logText = lines.join("") + gaps.map((gap) => `Gap: ${maskSecrets(describeGap(gap))}\n`).join("");
    const asJson = (value: unknown): Buffer => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);
    await store({ tags: { special: SPECIAL.metadata }, bytes: asJson(metadata), extension: "json" });
    await store(scrub({ tags: { special: SPECIAL.gaps }, bytes: asJson(gaps), extension: "json" }, VERSION));
    await store({ tags: { special: SPECIAL.log }, bytes: Buffer.from(logText), extension: "log" });
    const { artifacts, bytes } = await writer.close();
    return { path: output, bytes, counts: { artifacts, ...tally.counts() }, gaps, warnings };
  } finally {
    connection?.close();
    await writer.abort();
  }
}

function describeCapture(
  { server }: Connection,
  include: Selection,
  { redact, cluster }: GatherOptions,
): CaptureMetadata {
  const omitted = Object.entries(include).filter(([, isIncluded]) => !isIncluded);
  return {
    capture_timestamp: new Date().toISOString(),
    connected_server_name: server.name,
    connected_server_version: server.version,
    connect_url: server.url,
    user_name: localUser(),
    version: `natsops ${VERSION}`,
    redacted: redact ?? false,
    cluster,
    omitted: omitted.map(([name]) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)),
  };
}

function localUser(): string {
  try {
    return userInfo().username;
  } catch {
    return "?"; // A container's UID may have no name.
  }
}

class Tally {
  private readonly seen = {
    servers: new Set<string>(),
    accounts: new Set<string>(),
    streams: new Set<string>(),
  };

  add({ tags: { cluster, server, account, stream } }: Capture): void {
    if (server) this.seen.servers.add(JSON.stringify([cluster, server]));
    if (account) this.seen.accounts.add(account);
    if (stream) this.seen.streams.add(JSON.stringify([account, stream]));
  }

  counts(): Omit<GatherResult["counts"], "artifacts"> {
    const { servers, accounts, streams } = this.seen;
    return { servers: servers.size, accounts: accounts.size, streams: streams.size };
  }
}
