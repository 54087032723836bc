import { AtomicFile } from "../values/atomic-file.js";
import { NatsopsError } from "../values/errors.js";
import { stringifyJson } from "../values/json.js";
import { formatSize } from "../values/size.js";
import { Layout, MANIFEST_PATH } from "./layout.js";
import { type Artifact, manifestMember } from "./manifest.js";
import { Packer } from "./packer.js";
import type { Tags } from "./tags.js";
import { MAX_ENTRY_BYTES } from "./zip-reader.js";
import { ZipWriter } from "./zip-writer.js";

/** Streams tagged artifacts into an archive in natscli's layout. The file appears, mode 0600, on `close`. */
export class ArchiveWriter {
  readonly #file: AtomicFile;
  readonly #zip: ZipWriter;
  readonly #layout = new Layout();
  readonly #manifest = new Packer();
  #count = 0;
  #isOpen = true;
  /** Writes go one at a time, and the first that fails fails all that follow. */
  #queue = Promise.resolve();

  private constructor(file: AtomicFile) {
    this.#file = file;
    this.#zip = new ZipWriter(file, new Date());
  }

  static async create(path: string): Promise<ArchiveWriter> {
    return new ArchiveWriter(await AtomicFile.create(path));
  }

  /** Adds a value as JSON; bigints keep their digits. Adding the same tags again adds the next page. */
  add(tags: Tags, value: unknown): Promise<Artifact> {
    return this.addBytes(tags, Buffer.from(stringifyJson(value, 2)), "json");
  }

  /** Resolves once the bytes are taken, so awaiting it keeps memory flat. */
  async addBytes(tags: Tags, bytes: Uint8Array, extension: string): Promise<Artifact> {
    this.#assertOpen();
    assertReadable(`an artifact tagged ${JSON.stringify(tags)}`, bytes);
    const artifact = { path: this.#layout.nextPath(tags, extension), tags };
    this.#manifest.push(Buffer.from(`${this.#count++ === 0 ? "" : ","}\n${manifestMember(artifact)}`));
    await (this.#queue = this.#queue.then(() => this.#zip.add(artifact.path, bytes)));
    return artifact;
  }

  /** Writes the manifest and puts the file in its place. If that fails, nothing is left behind. */
  async close(): Promise<{ artifacts: number; bytes: number }> {
    this.#assertOpen();
    this.#isOpen = false;
    try {
      await this.#queue;
      const manifest = Buffer.concat([
        Buffer.from("{"),
        ...this.#manifest.pack().splice(0),
        Buffer.from("\n}\n"),
      ]);
      assertReadable("the manifest", manifest);
      await this.#zip.add(MANIFEST_PATH, manifest);
      const bytes = await this.#zip.finish();
      await this.#file.commit();
      return { artifacts: this.#count, bytes };
    } finally {
      await this.#file.discard();
    }
  }

  /** Throws the unfinished archive away. Does nothing after `close`, so it can stand in a `finally`. */
  async abort(): Promise<void> {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    await this.#queue.catch(() => undefined);
    await this.#file.discard();
  }

  #assertOpen(): void {
    if (!this.#isOpen) throw new NatsopsError("failed", "the archive is closed");
  }
}

function assertReadable(what: string, { length }: Uint8Array): void {
  if (length <= MAX_ENTRY_BYTES) return;
  throw new NatsopsError(
    "usage",
    `${what} holds ${formatSize(length)}, over the limit of ${formatSize(MAX_ENTRY_BYTES)}`,
  );
}
