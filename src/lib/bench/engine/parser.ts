import { type Headers, parseHeaders } from "../../client/message.js";
import { MIB } from "../../values/size.js";
import { EMPTY, type Incoming } from "./pipe.js";

const [LF, SPACE, DOT, ZERO, LETTER_H, LETTER_M] = [0x0a, 0x20, 0x2e, 0x30, 0x48, 0x4d];
const MAX_LINE = MIB;
/** Above any payload that a server can be configured for. */
const MAX_MESSAGE = 1024 * MIB;
/** After `NATS/1.0`. */
const STATUS_AT = 8;

/** A view of one message in the bytes that were read. */
export class Frame implements Incoming {
  buffer: Buffer = EMPTY;
  sid = 0;
  subjectEnd = 0;
  replyStart = 0;
  replyEnd = 0;
  headerStart = 0;
  bodyStart = 0;
  size = 0;
  status = 0;
  hasHeaders = false;
  time = 0;

  body(): Buffer {
    return this.buffer.subarray(this.bodyStart, this.bodyStart + this.size);
  }

  startsWith(prefix: Buffer): boolean {
    for (let index = 0; index < prefix.length; index++)
      if (this.buffer[this.bodyStart + index] !== prefix[index]) return false;
    return prefix.length <= this.size;
  }

  reply(): string {
    return this.buffer.toString("utf8", this.replyStart, this.replyEnd);
  }

  headers(): Headers {
    return parseHeaders(this.buffer.subarray(this.headerStart, this.bodyStart));
  }

  token(): number {
    let start = this.subjectEnd;
    while (this.buffer[start - 1] !== DOT && this.buffer[start - 1] !== SPACE) start--;
    return numberIn(this.buffer, start, this.subjectEnd);
  }
}

/** -1 unless all are digits. */
function numberIn(buffer: Buffer, start: number, end: number): number {
  let value = start < end ? 0 : -1;
  for (let position = start; position < end; position++) {
    const digit = (buffer[position] as number) - ZERO;
    if (!(digit >= 0 && digit <= 9)) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** Reads what a server sends, and allocates nothing for a message. Throws on what is not the protocol. */
export class Parser {
  readonly frame = new Frame();
  /** Where each word of the line starts and ends. */
  private readonly bounds = new Int32Array(14);
  private held: Buffer[] = [];
  private heldBytes = 0;
  private needed = 0;

  constructor(
    private readonly onMessage: (frame: Frame) => void,
    private readonly onLine: (line: string) => void,
  ) {}

  push(chunk: Buffer): void {
    let buffer = chunk;
    if (this.heldBytes > 0) {
      this.held.push(chunk);
      this.heldBytes += chunk.length;
      if (this.heldBytes < this.needed) return;
      buffer = Buffer.concat(this.held, this.heldBytes);
    }
    let position = 0;
    for (let next; position < buffer.length && (next = this.parseOne(buffer, position)) > 0;) position = next;
    this.heldBytes = buffer.length - position;
    this.held = this.heldBytes > 0 ? [buffer.subarray(position)] : [];
  }

  /** Returns where the next one starts, or 0 with `needed` set if this one is not all there. */
  private parseOne(buffer: Buffer, start: number): number {
    const { bounds } = this;
    const { length } = buffer;
    let words = 0;
    let wordStart = start;
    let end = start;
    for (; end < length; end++) {
      const byte = buffer[end] as number;
      if (byte > SPACE) continue;
      const isBreak = byte === SPACE || byte === LF;
      if (!isBreak) continue;
      const wordEnd = byte === LF ? end - 1 : end;
      if (wordEnd > wordStart && words < bounds.length) {
        bounds[words++] = wordStart;
        bounds[words++] = wordEnd;
      }
      wordStart = end + 1;
      if (byte === LF) break;
    }
    if (end === length) {
      if (end - start > MAX_LINE) throw new Error("a line is too long");
      this.needed = end - start + 1;
      return 0;
    }
    const first = buffer[start];
    if (first === LETTER_M || first === LETTER_H) return this.parseMessage(buffer, start, end + 1, words / 2);
    this.onLine(buffer.toString("utf8", start, end - 1));
    return end + 1;
  }

  /** `MSG subject sid [reply] size`, or `HMSG subject sid [reply] header-size size`. */
  private parseMessage(buffer: Buffer, start: number, payloadStart: number, words: number): number {
    const hasHeaders = buffer[start] === LETTER_H;
    const extra = words - (hasHeaders ? 5 : 4);
    const total = this.numberAt(buffer, words - 1);
    const headerSize = hasHeaders ? this.numberAt(buffer, words - 2) : 0;
    if ((extra !== 0 && extra !== 1) || headerSize < 0 || total < headerSize || total > MAX_MESSAGE)
      throw new Error("a message has a malformed first line");
    const next = payloadStart + total + 2;
    if (next > buffer.length) {
      this.needed = next - start;
      return 0;
    }

    const { frame, bounds } = this;
    const hasStatus = headerSize > STATUS_AT + 3 && buffer[payloadStart + STATUS_AT] === SPACE;
    frame.buffer = buffer;
    frame.subjectEnd = bounds[3] as number;
    frame.sid = this.numberAt(buffer, 2);
    frame.replyStart = bounds[6] as number;
    frame.replyEnd = bounds[6 + extra] as number;
    frame.headerStart = payloadStart;
    frame.bodyStart = payloadStart + headerSize;
    frame.size = total - headerSize;
    frame.hasHeaders = hasHeaders;
    frame.status = hasStatus
      ? Math.max(0, numberIn(buffer, payloadStart + STATUS_AT + 1, payloadStart + STATUS_AT + 4))
      : 0;
    this.onMessage(frame);
    return next;
  }

  private numberAt(buffer: Buffer, word: number): number {
    return numberIn(buffer, this.bounds[2 * word] as number, this.bounds[2 * word + 1] as number);
  }
}
