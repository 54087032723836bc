import { crc32, deflateRawSync } from "node:zlib";
import { afterAll } from "vitest";
import { ArchiveReader } from "../../src/lib/index.js";
import { tempFile } from "./files.js";

const opened = [];
afterAll(() => opened.forEach((reader) => reader.close()));

export async function openArchive(path) {
  opened.push(await ArchiveReader.open(path));
  return opened.at(-1);
}

/** All that an archive holds, names included, as one text to search. */
export async function everythingIn(archive) {
  const parts = await Promise.all(
    archive.find().map(async (artifact) => `${JSON.stringify(artifact)}${await archive.read(artifact)}`),
  );
  return parts.join("\n");
}

export async function itemsOf(archive, query, key) {
  const items = [];
  for await (const { data } of archive.pages(query)) items.push(...(data[key] ?? []));
  return items;
}

const [UTF8_NAMES, MADE_ON_UNIX] = [1 << 11, 0x314];

function fields(...sizedValues) {
  return Buffer.concat(
    sizedValues.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, Math.min(bytes, 4));
      return field;
    }),
  );
}

/** A ZIP file of `[name, content, lies]`, made without our writer so that it can be wrong on purpose. */
export function zipFile(entries) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content, lies] of entries) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const body = deflateRawSync(data);
    const { crc = crc32(data), size = data.length, method = 8 } = lies ?? {};
    const common = fields(
      [2, 20],
      [2, UTF8_NAMES],
      [2, method],
      [4, 0],
      [4, crc],
      [4, body.length],
      [4, size],
      [2, name.length],
      [2, 0],
    );
    directory.push(
      fields([4, 0x02014b50], [2, MADE_ON_UNIX]),
      common,
      fields([6, 0], [4, 0o100644 * 0x10000], [4, offset]),
      name,
    );
    bodies.push(Buffer.concat([fields([4, 0x04034b50]), common, name, body]));
    offset += bodies.at(-1).length;
  }
  const list = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, entries.length],
    [2, entries.length],
    [4, list.length],
    [4, offset],
    [2, 0],
  );
  return tempFile("made.zip", Buffer.concat([...bodies, list, end]));
}

/** The entries of an archive in natscli's form, from `[path, tags, value]`. */
export function entriesOf(artifacts) {
  const manifest = artifacts.map(([path, tags]) => [
    path,
    Object.entries(tags).map(([Name, Value]) => ({ Name, Value })),
  ]);
  return [
    ...artifacts.map(([path, , value, lies]) => [path, JSON.stringify(value), lies]),
    ["capture/misc/manifest.json", JSON.stringify(Object.fromEntries(manifest))],
  ];
}
