// natscli's layout: a directory with the snapshot and backup.json; for an account, one of those for each stream.
import { createReadStream, existsSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { readDocument } from "../../values/document.js";
import { about, reasonOf, usageError } from "../../values/errors.js";
import { isObject } from "../../values/json.js";
import { MIB } from "../../values/size.js";
import { checkName } from "../names.js";
import type { StreamInfo } from "../types.js";
import { type Contents, SnapshotScanner } from "./snapshot.js";

/** Written last, so a backup without it is unfinished. */
export const METADATA_FILE = "backup.json";
export const DATA_FILES = { arc: "stream.arc.s2", tar: "stream.tar.s2" };
/** Lies in an account's backup until that is whole. natscli refuses a directory with a file in it. */
export const UNFINISHED_FILE = "UNFINISHED";

export type Progress = (step: string, done: number, total: number) => void;

export interface Backup extends Pick<StreamInfo, "config" | "state"> {
  dataFile: string;
  bytes: number;
  contents: Contents;
}

export function assertNoBackupIn(directory: string): void {
  if (existsSync(join(directory, METADATA_FILE)))
    throw usageError(`there is a backup in ${directory} already`, "Choose another directory.");
}

/** Reads a backup through, so that a damaged one is refused before a server hears of it. */
export async function openBackup(directory: string, onProgress: Progress): Promise<Backup> {
  const path = join(directory, METADATA_FILE);
  // natscli creates it empty, and fills it at the end.
  if (!(await stat(path).catch(() => undefined))?.size) {
    await entriesOf(directory);
    throw usageError(
      `${directory} holds no finished backup of a stream: ${METADATA_FILE} is missing or empty`,
    );
  }
  const { config, state } = await readDocument(path, "backup");
  if (!isObject(config) || !isObject(state) || typeof config.name !== "string")
    throw usageError(`${path} lacks the stream's config or state`);
  about(path, () => checkName(config.name as string));

  const [dataFile, other] = Object.values(DATA_FILES)
    .map((name) => join(directory, name))
    .filter((file) => existsSync(file));
  if (!dataFile || other)
    throw usageError(`${directory} must hold one of ${Object.values(DATA_FILES).join(" and ")}`);
  try {
    const { size: bytes } = await stat(dataFile);
    const scanner = new SnapshotScanner();
    const file = createReadStream(dataFile, { highWaterMark: MIB });
    for await (const chunk of file as AsyncIterable<Buffer>) {
      scanner.push(chunk);
      onProgress(`Checking the backup of ${config.name}`, file.bytesRead, bytes);
    }
    return { ...({ config, state } as unknown as Backup), dataFile, bytes, contents: scanner.finish() };
  } catch (error) {
    throw usageError(`cannot use ${dataFile}: ${reasonOf(error)}`);
  }
}

/** The directory of each stream in an account's backup. */
export async function streamDirectories(directory: string): Promise<string[]> {
  const names = (await entriesOf(directory)).filter((name) => !name.startsWith("."));
  if (names.includes(UNFINISHED_FILE))
    throw usageError(
      `the backup in ${directory} was not finished`,
      `Restore its streams one by one, or delete ${UNFINISHED_FILE} to restore what it has.`,
    );
  if (names.includes(METADATA_FILE))
    throw usageError(`${directory} is the backup of one stream`, "Use: nats backup restore stream");
  const paths = names.sort().map((name) => join(directory, name));
  const kinds = await Promise.all(paths.map((path) => stat(path)));
  const directories = paths.filter((_path, index) => kinds[index]?.isDirectory());
  if (directories.length === 0) throw usageError(`${directory} holds no backups`);
  return directories;
}

function entriesOf(directory: string): Promise<string[]> {
  return readdir(directory).catch((error: unknown) => {
    throw usageError(`cannot read ${directory}: ${reasonOf(error)}`);
  });
}
