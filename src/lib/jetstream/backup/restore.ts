import { createReadStream } from "node:fs";
import { NatsopsError } from "../../values/errors.js";
import { formatInt, type Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { abridge } from "../../values/words.js";
import { decodeReply } from "../api.js";
import { consumerNames } from "../lists.js";
import type { Stream } from "../stream.js";
import type { StreamInfo } from "../types.js";
import { QUIET_WORK } from "./backup.js";
import type { Backup, Progress } from "./directory.js";

const CHUNK_SIZE = 128 * 1024;

export interface RestoreResult {
  stream: string;
  messages: Int;
  consumers: string[];
  /** What the backup has and the stream does not. */
  missing: { messages: number; consumers: string[] };
}

export async function restoreStream(
  stream: Stream,
  backup: Backup,
  config: JsonObject,
  onProgress: Progress,
): Promise<RestoreResult> {
  const { api } = stream;
  const { connection } = api;
  const { state, contents } = backup;
  if (contents.messages !== undefined) await api.require("2.15", "a backup in this format");
  const { deliver_subject: subject } = await stream.call<{ deliver_subject: string }>(
    "RESTORE",
    { config, state },
    { doing: "restore", once: true },
  );

  const doing = `restore ${stream.title}`;
  const highWaterMark = Math.min(CHUNK_SIZE, connection.details.greeting.max_payload ?? CHUNK_SIZE);
  const file = createReadStream(backup.dataFile, { highWaterMark });
  for await (const chunk of file as AsyncIterable<Buffer>) {
    const { data } = await connection.request(subject, chunk);
    if (data.toString("latin1", 0, 4) === "-ERR")
      throw new NatsopsError("failed", `cannot ${doing}: ${data.toString().slice(5)}`);
    if (data.length > 0) decodeReply(data, doing);
    onProgress(`Restoring ${stream.name}`, file.bytesRead, backup.bytes);
  }
  const ending = await connection.request(subject, "", { workTime: QUIET_WORK });
  const { messages } = (decodeReply(ending.data, doing) as unknown as StreamInfo).state;

  // A cluster brings the consumers back after it has answered.
  let consumers = new Set<string>();
  const lost = (): string[] => contents.consumers.filter((name) => !consumers.has(name));
  const look = async (): Promise<boolean> => {
    consumers = new Set(await consumerNames(api, stream.name));
    return lost().length === 0;
  };
  await api.until(look, connection.details.greeting.cluster ? api.patience : 0);
  const missing = {
    messages: Math.max(0, Number(contents.messages ?? state.messages) - Number(messages)),
    consumers: lost(),
  };
  return { stream: stream.name, messages, consumers: [...consumers], missing };
}

export function describeShortfalls({ stream, messages, missing }: RestoreResult): string[] {
  const expected = formatInt(Number(messages) + missing.messages);
  return [
    ...(missing.messages > 0
      ? [
          `stream ${stream} has ${formatInt(messages)} of the backup's ${expected} messages; its limits or their age may have removed the rest`,
        ]
      : []),
    ...(missing.consumers.length > 0
      ? [`stream ${stream} lacks consumers that the backup has: ${abridge(missing.consumers, 100)}`]
      : []),
  ];
}
