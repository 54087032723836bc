// Unpacks S2, the extension of Snappy in which servers send snapshots. npm has no package for it.

const [COMPRESSED, STORED, FIRST_SKIPPABLE] = [0x00, 0x01, 0x80];
const [LITERAL, COPY_1, COPY_2] = [0, 1, 2];
const [FRAME_HEADER, CHECKSUM] = [4, 4];
const MAX_BLOCK = 4 * 1024 * 1024;

/** A part of the unpacked data. Blocks stand alone, so one that is of no interest need not be unpacked. */
export interface Block {
  length: number;
  unpack: () => Buffer;
}

/** Cuts a stream into its blocks. The server checks their checksums when it restores them. */
export class S2Reader {
  private held: Buffer[] = [];
  private heldBytes = 0;
  private needed = FRAME_HEADER;

  get isBetweenBlocks(): boolean {
    return this.heldBytes === 0;
  }

  *push(chunk: Buffer): Generator<Block> {
    this.held.push(chunk);
    this.heldBytes += chunk.length;
    if (this.heldBytes < this.needed) return;

    let rest = Buffer.concat(this.held);
    while (
      rest.length >= (this.needed = FRAME_HEADER + (rest.length < FRAME_HEADER ? 0 : rest.readUIntLE(1, 3)))
    ) {
      const [kind = 0, body] = [rest[0], rest.subarray(FRAME_HEADER + CHECKSUM, this.needed)];
      rest = rest.subarray(this.needed);
      if (kind === STORED) yield { length: body.length, unpack: () => body };
      else if (kind === COMPRESSED) yield compressed(body);
      else if (kind < FIRST_SKIPPABLE) throw new Error("it is not in the S2 format");
    }
    [this.held, this.heldBytes] = [[rest], rest.length];
  }
}

function compressed(body: Buffer): Block {
  const start = body.findIndex((byte) => byte < 0x80) + 1;
  const length = body.subarray(0, start).reduceRight((sum, byte) => sum * 0x80 + (byte & 0x7f), 0);
  if (start === 0 || length > MAX_BLOCK) throw new Error("a block has an impossible size");
  return { length, unpack: () => unpack(body, start, length) };
}

function unpack(source: Buffer, start: number, size: number): Buffer {
  const output = Buffer.allocUnsafe(size);
  let [read, written, distance] = [start, 0, 0];
  const take = (bytes: number): number => source.readUIntLE((read += bytes) - bytes, bytes);

  while (read < source.length) {
    const tag = take(1);
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === LITERAL) {
      if (length > 60) length = take(length - 60) + 1;
      if (source.copy(output, written, read, read + length) !== length) break;
      [read, written] = [read + length, written + length];
      continue;
    }
    if (kind === COPY_1) {
      const [code, near] = [(tag >> 2) & 7, ((tag >> 5) << 8) | take(1)];
      // A distance of 0 repeats the last one, and its three longest codes have the length in further bytes.
      length = 4 + (near > 0 || code < 5 ? code : take(code - 4) + (code === 5 ? 4 : 256 ** (code - 5)));
      distance = near || distance;
    } else {
      distance = take(kind === COPY_2 ? 2 : 4);
    }
    if (distance === 0 || distance > written || written + length > size)
      throw new Error("a block is damaged");
    // The copy may overlap its own output, and so goes in runs that double.
    for (const [from, end] = [written - distance, written + length]; written < end;) {
      const run = Math.min(written - from, end - written);
      output.copyWithin(written, from, from + run);
      written += run;
    }
  }
  if (written !== size || read !== source.length) throw new Error("a block is damaged");
  return output;
}
