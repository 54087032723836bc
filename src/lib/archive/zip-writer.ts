import { promisify } from "node:util";
import { crc32, deflateRaw, deflateRawSync } from "node:zlib";
import type { AtomicFile } from "../values/atomic-file.js";
import { Packer } from "./packer.js";

const [MAX_16, MAX_32] = [0xffff, 0xffffffff];
const [DEFLATE, UTF8_NAMES, MADE_ON_UNIX, ZIP64_EXTRA_ID] = [8, 1 << 11, 3 << 8, 1];
const [VERSION_DEFLATE, VERSION_ZIP64] = [20, 45];
const REGULAR_FILE = 0o100644 * 0x10000;

/** Below this, the trip to the thread pool costs more than the work. */
const DEFLATE_IN_BACKGROUND_FROM = 128 * 1024;

type Field = readonly [bytes: 2 | 4 | 8, value: number];

function record(...fields: Field[]): Buffer {
  const buffer = Buffer.allocUnsafe(fields.reduce((size, [bytes]) => size + bytes, 0));
  let offset = 0;
  for (const [bytes, value] of fields) {
    offset =
      bytes === 8 ? buffer.writeBigUInt64LE(BigInt(value), offset) : buffer.writeUIntLE(value, offset, bytes);
  }
  return buffer;
}

/**
 * Writes the ZIP container of PKWARE's APPNOTE, with ZIP64 where it is needed. It is ours because yazl
 * rescans all entries for each one: 42 s for 70,000 small ones, where compressing them takes 2 s.
 * Calls must not overlap, and an entry must be under 4 GiB.
 */
export class ZipWriter {
  private readonly unwritten = new Packer();
  private readonly directory = new Packer();
  private readonly stamp: Field[];
  private offset = 0;
  private entries = 0;

  constructor(
    private readonly file: Pick<AtomicFile, "append">,
    time: Date,
  ) {
    const clock = (time.getUTCHours() << 11) | (time.getUTCMinutes() << 5) | (time.getUTCSeconds() >> 1);
    const date = ((time.getUTCFullYear() - 1980) << 9) | ((time.getUTCMonth() + 1) << 5) | time.getUTCDate();
    this.stamp = [
      [2, clock],
      [2, date],
    ];
  }

  async add(path: string, data: Uint8Array): Promise<void> {
    const body =
      data.length < DEFLATE_IN_BACKGROUND_FROM ? deflateRawSync(data) : await promisify(deflateRaw)(data);
    const name = Buffer.from(path);
    const isFar = this.offset >= MAX_32;
    const version = isFar ? VERSION_ZIP64 : VERSION_DEFLATE;
    const extra = isFar ? record([2, ZIP64_EXTRA_ID], [2, 8], [8, this.offset]) : Buffer.alloc(0);
    // prettier-ignore
    const common: Field[] = [
      [2, version], [2, UTF8_NAMES], [2, DEFLATE], ...this.stamp,
      [4, crc32(data)], [4, body.length], [4, data.length], [2, name.length],
    ];
    // prettier-ignore
    const centralHeader = record(
      [4, 0x02014b50], [2, MADE_ON_UNIX | version], ...common, [2, extra.length],
      [2, 0 /* comment */], [2, 0 /* disk */], [2, 0 /* text or binary */], [4, REGULAR_FILE], [4, Math.min(this.offset, MAX_32)],
    );
    this.directory.push(centralHeader, name, extra);
    this.entries++;
    await this.write(record([4, 0x04034b50], ...common, [2, 0 /* extra */]), name, body);
  }

  /** Returns the size of the whole file. */
  async finish(): Promise<number> {
    const start = this.offset;
    for (const part of this.directory.pack()) await this.write(part);
    const { entries } = this;
    const size = this.offset - start;

    if (entries >= MAX_16 || this.offset >= MAX_32) {
      // prettier-ignore
      const end64 = record(
        [4, 0x06064b50], [8, 44 /* bytes that follow */], [2, MADE_ON_UNIX | VERSION_ZIP64], [2, VERSION_ZIP64],
        [8, 0 /* disks */], [8, entries], [8, entries], [8, size], [8, start],
      );
      await this.write(
        end64,
        record([4, 0x07064b50], [4, 0 /* disk */], [8, this.offset], [4, 1 /* disks */]),
      );
    }
    const count: Field = [2, Math.min(entries, MAX_16)];
    // prettier-ignore
    await this.write(record(
      [4, 0x06054b50], [4, 0 /* disks */], count, count, [4, Math.min(size, MAX_32)], [4, Math.min(start, MAX_32)], [2, 0 /* comment */],
    ));
    this.unwritten.pack();
    await this.write();
    return this.offset;
  }

  private async write(...buffers: Buffer[]): Promise<void> {
    this.unwritten.push(...buffers);
    for (const { length } of buffers) this.offset += length;
    for (const part of this.unwritten.packed.splice(0)) await this.file.append(part);
  }
}
