import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { crc32, inflateRawSync } from "node:zlib";
import yauzl from "yauzl";
import { formatSize, MIB } from "../values/size.js";

/** The most that one entry may hold, unpacked. */
export const MAX_ENTRY_BYTES = 256 * MIB;

const [STORED, DEFLATED] = [0, 8];
const WINDOW_BYTES = 64 * 1024;

/** yauzl reads a few bytes at a time; serving them from a window spares two system calls for each entry. */
class WindowedFile extends yauzl.RandomAccessReader {
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;

  constructor(private readonly descriptor: number) {
    super();
  }

  slice(position: number, length: number): Buffer {
    if (position < this.windowStart || position + length > this.windowStart + this.window.length) {
      const buffer = Buffer.allocUnsafeSlow(Math.max(length, WINDOW_BYTES));
      this.window = buffer.subarray(0, readSync(this.descriptor, buffer, 0, buffer.length, position));
      this.windowStart = position;
    }
    return this.window.subarray(position - this.windowStart, position - this.windowStart + length);
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytes?: number) => void,
  ): void {
    try {
      process.nextTick(done, null, this.slice(position, length).copy(into, offset));
    } catch (error) {
      process.nextTick(done, error);
    }
  }
}

/** The entries of a ZIP file, by name. Errors give only the reason; the caller names the file. */
export class ZipReader {
  private isOpen = true;

  private constructor(
    private readonly descriptor: number,
    private readonly file: WindowedFile,
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
  ) {}

  static async open(path: string): Promise<ZipReader> {
    const stats = statSync(path);
    if (!stats.isFile())
      throw new Error(stats.isDirectory() ? "it is a directory" : "it is not a regular file");
    const descriptor = openSync(path, "r");
    try {
      const file = new WindowedFile(descriptor);
      const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
      const zip = await yauzl
        .fromRandomAccessReaderPromise(file, fstatSync(descriptor).size, options)
        .catch(() => {
          const isZip = file.slice(0, 2).toString() === "PK";
          throw new Error(
            isZip ? "it is truncated: the ZIP directory at its end is missing" : "it is not a ZIP file",
          );
        });
      return new ZipReader(descriptor, file, zip, await listEntries(zip));
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  async read(name: string): Promise<Buffer> {
    const entry = this.entries.get(name);
    if (!entry || !this.isOpen) throw new Error(entry ? "the archive is closed" : "there is no such entry");
    const { compressionMethod, compressedSize, uncompressedSize } = entry;
    if (Math.max(uncompressedSize, compressedSize) > MAX_ENTRY_BYTES) {
      throw new Error(
        `it holds ${formatSize(uncompressedSize)}, over the limit of ${formatSize(MAX_ENTRY_BYTES)}`,
      );
    }
    if (entry.isEncrypted()) throw new Error("it is encrypted");
    if (compressionMethod !== STORED && compressionMethod !== DEFLATED) {
      throw new Error(`it uses compression method ${compressionMethod}, where only deflate is supported`);
    }

    let data: Buffer;
    try {
      const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
      const body = this.file.slice(fileDataStart, compressedSize);
      // The bound stops an entry that lies about its size.
      data =
        compressionMethod === STORED
          ? Buffer.from(body)
          : inflateRawSync(body, { maxOutputLength: uncompressedSize + 1 });
    } catch (cause) {
      throw new Error("it is corrupt: it cannot be unpacked", { cause });
    }
    if (data.length !== uncompressedSize || crc32(data) !== entry.crc32)
      throw new Error("it is corrupt: its CRC does not match");
    return data;
  }

  close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }
}

async function listEntries(zip: yauzl.ZipFile): Promise<Map<string, yauzl.Entry>> {
  const entries = new Map<string, yauzl.Entry>();
  let repeated: string | undefined;
  try {
    for await (const entry of zip.eachEntry()) {
      const name = nameOf(entry);
      if (name.endsWith("/")) continue;
      if (entries.has(name)) repeated = name;
      entries.set(name, entry);
    }
  } catch (cause) {
    throw new Error("its ZIP directory is corrupt", { cause });
  }
  if (repeated) throw new Error(`it has two entries named ${repeated}`);
  return entries;
}

/** Many zip tools write UTF-8 without saying so, and some on Windows write backslashes. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  if (isUtf8(fileNameRaw)) return fileNameRaw.toString().replaceAll("\\", "/");
  return yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
}
