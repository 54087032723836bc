import { S2Reader } from "./s2.js";

const ARC_MAGIC = "NATSARC1";
const TAR_BLOCK = 512;
/** Five numbers of at most ten bytes. */
const MAX_ARC_HEADER = 50;
const MAX_NAME = 1024 * 1024;

/** What a snapshot holds, by its own content. */
export interface Contents {
  consumers: string[];
  /** Only the format of 2.15 and later has them one by one. */
  messages?: number;
}

/** Follows a snapshot as it passes, to learn what it holds and whether it is whole. Throws if it is damaged. */
export class SnapshotScanner {
  /** Known from the first block on. */
  format: "arc" | "tar" | undefined;
  /** Bytes so far, unpacked. */
  size = 0;

  private readonly frames = new S2Reader();
  private readonly consumers: string[] = [];
  private messages = 0;
  private hasEnded = false;
  /** The start of a header whose end is in the next block. */
  private unread: Buffer = Buffer.alloc(0);
  private toSkip = 0;
  private longName: string | undefined;

  push(chunk: Buffer): void {
    for (const { length, unpack } of this.frames.push(chunk)) {
      this.size += length;
      if (this.toSkip >= length) this.toSkip -= length;
      else if (!this.hasEnded)
        this.scan(this.unread.length > 0 ? Buffer.concat([this.unread, unpack()]) : unpack());
    }
  }

  finish(): Contents {
    if (!this.hasEnded || !this.frames.isBetweenBlocks) throw new Error("it is cut short");
    return { consumers: this.consumers.sort(), messages: this.format === "arc" ? this.messages : undefined };
  }

  private scan(data: Buffer): void {
    if (!this.format) {
      this.format = data.toString("latin1", 0, ARC_MAGIC.length) === ARC_MAGIC ? "arc" : "tar";
      if (this.format === "arc") this.toSkip = ARC_MAGIC.length;
    }
    let position = this.toSkip;
    while (position < data.length && !this.hasEnded) {
      const next = this.format === "arc" ? this.arcEntry(data, position) : this.tarEntry(data, position);
      if (next === undefined) break;
      position = next;
    }
    this.unread = data.subarray(position);
    this.toSkip = Math.max(0, position - data.length);
  }

  /** Like `tarEntry`, returns where the next entry starts; undefined if the header is not all there yet. */
  private arcEntry(data: Buffer, start: number): number | undefined {
    const numbers: number[] = [];
    let position = start;
    for (let [value, scale] = [0, 1]; numbers.length < 5;) {
      const byte = data[position++];
      if (byte === undefined) return undefined;
      if (position - start > MAX_ARC_HEADER) throw new Error("an entry is damaged");
      [value, scale] = [value + (byte & 0x7f) * scale, scale * 0x80];
      if (byte >= 0x80) continue;
      numbers.push(value);
      [value, scale] = [0, 1];
    }
    const [nameLength = 0, , sequence = 0, headerSize = 0, payloadSize = 0] = numbers;
    const nameEnd = position + nameLength;
    if (nameLength > MAX_NAME) throw new Error("an entry is damaged");

    if (sequence > 0) this.messages++;
    else if (nameLength === 0) this.hasEnded = true;
    else if (nameEnd > data.length) return undefined;
    else this.noteConsumer(/^consumers\/(.+)$/, data.toString("utf8", position, nameEnd));
    return nameEnd + headerSize + payloadSize;
  }

  private tarEntry(data: Buffer, start: number): number | undefined {
    const body = start + TAR_BLOCK;
    if (body > data.length) return undefined;
    const field = (from: number, to: number): string =>
      data.toString("utf8", start + from, start + to).replace(/\0.*/s, "");
    const [name, size, isExtension] = [field(0, 100), parseInt(field(124, 136), 8), field(156, 157) === "x"];
    this.hasEnded = data.subarray(start, body).every((byte) => byte === 0);
    if (this.hasEnded) return body;
    if (!(size >= 0) || (isExtension && size > MAX_NAME)) throw new Error("an entry is damaged");
    if (isExtension && body + size > data.length) return undefined;

    // A server that fails halfway says so in a file, and ends the archive as usual.
    if (name === "errors.txt") throw new Error("the server met an error while it made it");
    if (!isExtension)
      this.noteConsumer(
        /^obs[/\\](.+)[/\\]meta\.inf$/,
        this.longName ?? [field(345, 500), name].filter(Boolean).join("/"),
      );
    this.longName = isExtension
      ? / path=(.*)\n/.exec(data.toString("utf8", body, body + size))?.[1]
      : undefined;
    return body + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }

  private noteConsumer(pattern: RegExp, path: string): void {
    const name = pattern.exec(path)?.[1];
    if (name) this.consumers.push(name);
  }
}
