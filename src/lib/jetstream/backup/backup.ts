import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Subscription } from "../../client/subscription.js";
import { AtomicFile, explained, writeFileAtomically } from "../../values/atomic-file.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import { stringifyJson } from "../../values/json.js";
import type { Stream } from "../stream.js";
import type { StreamInfo } from "../types.js";
import { assertNoBackupIn, DATA_FILES, METADATA_FILE, type Progress, UNFINISHED_FILE } from "./directory.js";
import { SnapshotScanner } from "./snapshot.js";

/** A server checks or restores a stream without a word. We wait this long, while it answers pings. */
export const QUIET_WORK = 3_600_000;
const DONE = 204;

export interface BackupOptions {
  consumers: boolean;
  /** Have the server verify each message first. */
  check: boolean;
  chunkSize?: Int;
  windowSize?: Int;
  onProgress: Progress;
}

export interface BackupResult {
  stream: string;
  directory: string;
  messages: Int;
  consumers: string[];
  /** On disk. */
  bytes: number;
}

function makeDirectory(directory: string): Promise<unknown> {
  return explained(directory, mkdir(directory, { recursive: true, mode: 0o700 }));
}

export async function backUpStream(
  stream: Stream,
  directory: string,
  options: BackupOptions,
): Promise<BackupResult> {
  assertNoBackupIn(directory);
  if (options.windowSize) await stream.api.require("2.14", "--window-size");
  const inbox = stream.api.connection.subscribe();
  let file: AtomicFile | undefined;
  try {
    const request = {
      deliver_subject: inbox.subject,
      no_consumers: !options.consumers,
      jsck: options.check,
      chunk_size: options.chunkSize,
      window_size: options.windowSize,
    };
    const workTime = options.check ? QUIET_WORK : 0;
    const { config, state } = await stream.call<StreamInfo>("SNAPSHOT", request, {
      doing: "back up",
      once: true,
      workTime,
    });
    await makeDirectory(directory);

    const scanner = new SnapshotScanner();
    const held: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of chunksOf(stream, inbox)) {
      whole(stream, () => scanner.push(chunk));
      held.push(chunk);
      bytes += chunk.length;
      // The format names the file. The server that we are connected to may be of another version.
      if (scanner.format) file ??= await AtomicFile.create(join(directory, DATA_FILES[scanner.format]));
      await file?.append(Buffer.concat(held.splice(0)));
      options.onProgress(`Backing up ${stream.name}`, scanner.size, Number(state.bytes));
    }
    const { messages, consumers } = whole(stream, () => scanner.finish());
    for (const name of Object.values(DATA_FILES)) await rm(join(directory, name), { force: true });
    await file?.commit();
    await writeFileAtomically(join(directory, METADATA_FILE), stringifyJson({ config, state }, 2));
    return { stream: stream.name, directory, messages: messages ?? state.messages, consumers, bytes };
  } finally {
    inbox.close();
    await file?.discard();
  }
}

function whole<T>({ title }: Stream, scan: () => T): T {
  try {
    return scan();
  } catch (error) {
    throw new NatsopsError("failed", `the snapshot of ${title} is unusable: ${reasonOf(error)}`);
  }
}

/** A chunk is acknowledged once it has been dealt with, so the disk sets the pace. */
async function* chunksOf(
  { api: { connection }, title }: Stream,
  inbox: Subscription,
): AsyncGenerator<Buffer> {
  for (;;) {
    const message = await inbox.next(connection.timeout);
    if (!message)
      throw new NatsopsError(
        "timeout",
        `cannot back up ${title}: no data for ${formatDuration(connection.timeout)}`,
      );
    const { data, reply, status = DONE, description = "" } = message;
    if (status !== DONE)
      throw new NatsopsError("failed", `cannot back up ${title}: the server gave up: ${description}`);
    if (data.length === 0) return;
    yield data;
    if (reply) connection.publish(reply);
  }
}

/** Marks `directory` as unfinished, and returns what takes the mark away. */
export async function beginAccountBackup(
  directory: string,
  streams: readonly string[],
): Promise<() => Promise<void>> {
  for (const name of streams) assertNoBackupIn(join(directory, name));
  await makeDirectory(directory);
  const mark = join(directory, UNFINISHED_FILE);
  await writeFileAtomically(mark, `This backup lacks some of these streams:\n${streams.join("\n")}\n`);
  return () => rm(mark);
}
