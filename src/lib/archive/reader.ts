import { reasonOf } from "../values/errors.js";
import { isObject, parseJsonDocument } from "../values/json.js";
import { decodeText } from "../values/text-file.js";
import { abridge } from "../values/words.js";
import { ArchiveError, MultipleMatchesError, NoMatchError } from "./errors.js";
import { escapesFolder, MANIFEST_PATH } from "./layout.js";
import { type Artifact, parseManifest } from "./manifest.js";
import type { CaptureMetadata, Gap } from "./records.js";
import { TagIndex } from "./tag-index.js";
import { SPECIAL, type TagQuery } from "./tags.js";
import { ZipReader } from "./zip-reader.js";

/** What Finder and Explorer add to a folder that is zipped again. */
const DESKTOP_LITTER = /(^|\/)(__MACOSX\/|\.DS_Store$|Thumbs\.db$|\._[^/]*$)/;

/** Reads the archives of natsops and of every natscli, by their manifest. Entries are unpacked on demand. */
export class ArchiveReader {
  /** What is odd about the archive, but does not keep it from being read. */
  readonly warnings: readonly string[];

  readonly #zip: ZipReader;
  readonly #index: TagIndex;
  /** The ZIP entry for each path of the manifest. */
  readonly #entryNames = new Map<string, string>();

  private constructor(
    readonly path: string,
    zip: ZipReader,
    folder: string,
    artifacts: Artifact[],
  ) {
    // macOS decomposes accents in file names, and natscli on Windows writes backslashes.
    const normal = (name: string): string => name.replaceAll("\\", "/").normalize();
    const unlisted = new Set(zip.names);
    const byNormalName = new Map(zip.names.map((name) => [normal(name), name]));
    for (const artifact of artifacts) {
      if (escapesFolder(artifact.path)) throw new Error(`the path ${artifact.path} leads out of the archive`);
      const exact = folder + artifact.path;
      const name = unlisted.has(exact) ? exact : byNormalName.get(normal(exact));
      if (name === undefined) throw new Error(`${artifact.path} is in the manifest, but not in the archive`);
      this.#entryNames.set(artifact.path, name);
      unlisted.delete(name);
    }

    const strays = [...unlisted].filter(
      (name) => name !== folder + MANIFEST_PATH && !DESKTOP_LITTER.test(name),
    );
    this.warnings =
      strays.length > 0 ? [`${path}: not in the manifest, and so ignored: ${abridge(strays, 3)}`] : [];
    this.#zip = zip;
    this.#index = new TagIndex(artifacts);
  }

  static async open(path: string): Promise<ArchiveReader> {
    let zip: ZipReader | undefined;
    try {
      zip = await ZipReader.open(path);
      const manifestName = findManifest(zip.names);
      const artifacts = await readManifest(zip, manifestName);
      return new ArchiveReader(path, zip, manifestName.slice(0, -MANIFEST_PATH.length), artifacts);
    } catch (error) {
      zip?.close();
      throw new ArchiveError(path, reasonOf(error), error);
    }
  }

  /** Every artifact that matches, in the order of their paths, and so of their pages. */
  find(query: TagQuery = {}): Artifact[] {
    return this.#index.find(query);
  }

  /** The JSON of the one artifact that matches. Throws `NoMatchError` or `MultipleMatchesError` otherwise. */
  async load(query: TagQuery): Promise<unknown> {
    const matches = this.find(query);
    if (matches.length > 1) throw new MultipleMatchesError(query, matches);
    if (!matches[0]) throw new NoMatchError(query);
    return this.readJson(matches[0]);
  }

  /** The JSON of each artifact that matches, one at a time. Throws `NoMatchError` if there is none. */
  async *pages(query: TagQuery): AsyncGenerator {
    const matches = this.find(query);
    if (matches.length === 0) throw new NoMatchError(query);
    for (const artifact of matches) yield await this.readJson(artifact);
  }

  /** The bytes of an artifact, checked against their CRC. */
  async read({ path }: Artifact): Promise<Buffer> {
    try {
      return await this.#zip.read(this.#entryNames.get(path) ?? "");
    } catch (error) {
      throw new ArchiveError(this.path, `${path}: ${reasonOf(error)}`, error);
    }
  }

  /** Integers beyond 2^53 come as bigints. */
  async readJson(artifact: Artifact): Promise<unknown> {
    const bytes = await this.read(artifact);
    try {
      return parseJsonDocument(decodeText(bytes, "its content"));
    } catch (error) {
      throw new ArchiveError(this.path, `${artifact.path}: ${reasonOf(error)}`, error);
    }
  }

  labels(): string[] {
    return this.#index.labels();
  }

  /** The distinct values of a label among the artifacts that match, sorted. */
  values(label: string, query: TagQuery = {}): string[] {
    return this.#index.values(label, query);
  }

  clusters(): string[] {
    return this.values("cluster");
  }

  servers(query: TagQuery = {}): string[] {
    return this.values("server", query);
  }

  accounts(): string[] {
    return this.values("account");
  }

  streams(account?: string): string[] {
    return this.values("stream", { account });
  }

  /** Undefined if the capture was cut off before natscli wrote it. */
  async metadata(): Promise<CaptureMetadata | undefined> {
    const stored = await this.#special(SPECIAL.metadata, isObject);
    // Older natscli calls the version `cli_version`.
    return stored && ({ ...stored, version: stored.version ?? stored.cli_version ?? "" } as CaptureMetadata);
  }

  /** Undefined for natscli's archives, which keep no such record. */
  gaps(): Promise<Gap[] | undefined> {
    const isGap = (gap: unknown): boolean =>
      isObject(gap) &&
      typeof gap.reason === "string" &&
      Array.isArray(gap.artifact_types) &&
      Array.isArray(gap.accounts);
    return this.#special(SPECIAL.gaps, (value): value is Gap[] => Array.isArray(value) && value.every(isGap));
  }

  close(): void {
    this.#zip.close();
  }

  async #special<T>(special: string, hasShape: (value: unknown) => value is T): Promise<T | undefined> {
    const [artifact] = this.find({ special });
    if (!artifact) return undefined;
    const value = await this.readJson(artifact);
    if (!hasShape(value))
      throw new ArchiveError(this.path, `${artifact.path} does not have the expected form`);
    return value;
  }
}

/** The manifest may be inside a folder, if someone unzipped the archive and zipped the folder. */
function findManifest(names: readonly string[]): string {
  const escaping = names.find(escapesFolder);
  if (escaping !== undefined) throw new Error(`the path ${escaping} leads out of the archive`);
  if (names.includes(MANIFEST_PATH)) return MANIFEST_PATH;

  const [found, ...others] = names.filter(
    (name) => name.endsWith(`/${MANIFEST_PATH}`) && !DESKTOP_LITTER.test(name),
  );
  if (found === undefined)
    throw new Error(`it has no manifest (${MANIFEST_PATH}), so it is not an audit archive`);
  if (others.length > 0) throw new Error(`it holds several captures: ${abridge([found, ...others], 3)}`);
  return found;
}

async function readManifest(zip: ZipReader, name: string): Promise<Artifact[]> {
  try {
    return parseManifest(decodeText(await zip.read(name), "its content"));
  } catch (cause) {
    throw new Error(`${name}: ${reasonOf(cause)}`, { cause });
  }
}
