import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { escapesFolder } from "../../src/lib/archive/layout.js";
import { ArchiveWriter, MultipleMatchesError, NoMatchError } from "../../src/lib/index.js";
import { openArchive } from "../support/archives.js";
import { ok, run } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { hasZip } from "../support/tools.js";

const N1 = { cluster: "east", server: "n1" };

async function archiveOf(artifacts) {
  const path = tempPath("a.zip");
  const writer = await ArchiveWriter.create(path);
  for (const [tags, value] of artifacts) await writer.add(tags, value);
  await writer.close();
  return openArchive(path);
}

it("lays artifacts out as natscli does", async () => {
  const archive = await archiveOf(
    [
      { ...N1, artifact_type: "health" },
      { ...N1, artifact_type: "health" },
      { ...N1, account: "A", artifact_type: "account_info" },
      { ...N1, account: "A", stream: "S", artifact_type: "stream_info" },
      { special: "audit_gather_metadata" },
    ].map((tags) => [tags, {}]),
  );
  expect(archive.find().map(({ path }) => path)).toEqual([
    "capture/accounts/A/servers/east__n1/account_info/0001.json",
    "capture/accounts/A/streams/S/replicas/east__n1/stream_info/0001.json",
    "capture/clusters/east/n1/health/0001.json",
    "capture/clusters/east/n1/health/0002.json",
    "capture/misc/audit_gather_metadata.json",
  ]);
  expect(statSync(archive.path).mode & 0o777).toBe(0o600);
});

it("any names come back exactly, on paths that neither collide nor escape", async () => {
  const awkward = fc.constantFrom(
    "a",
    "A",
    ".",
    "..",
    "../..",
    "a/b",
    "a%2Fb",
    "a__b",
    "b",
    "a~2",
    "CON",
    "C:\\",
    "日本",
    "x".repeat(300),
    "x".repeat(301),
  );
  const name = fc.oneof(awkward, awkward, fc.string({ unit: "binary", minLength: 1 }));
  const tags = fc.record(
    { cluster: name, server: name, account: name, artifact_type: fc.constant("t") },
    { requiredKeys: ["cluster", "server", "artifact_type"], noNullPrototype: true },
  );
  await fc.assert(
    fc.asyncProperty(fc.array(tags, { maxLength: 60, size: "max" }), async (list) => {
      const archive = await archiveOf(list.map((each, index) => [each, index]));
      const paths = archive.find().map(({ path }) => path);
      expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(list.length);
      expect(paths.filter((path) => escapesFolder(path) || /[^/]{256}|[^ -~]|\.\//.test(path))).toEqual([]);
      for (const artifact of archive.find())
        expect(artifact.tags).toEqual(list[await archive.readJson(artifact)]);
      archive.close();
    }),
    { numRuns: 60 },
  );
});

it("the reader finds, loads, pages and lists", async () => {
  const stream = { ...N1, account: "A", stream: "S", artifact_type: "stream_info" };
  const subs = { cluster: "west", server: "n2", artifact_type: "subs" };
  const archive = await archiveOf([
    [stream, { max: 2n ** 64n - 1n }],
    ...Array.from({ length: 11 }, (_, page) => [subs, page]),
  ]);

  expect(await archive.load({ stream: "S" })).toEqual({ max: 2n ** 64n - 1n });
  await expect(archive.load({ stream: "S", server: "n2" })).rejects.toBeInstanceOf(NoMatchError);
  await expect(archive.load(subs)).rejects.toBeInstanceOf(MultipleMatchesError);
  const pages = [];
  for await (const page of archive.pages(subs)) pages.push(page);
  expect(pages).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(archive.find({ server: ["n1", "n2"] })).toHaveLength(12);
  expect([
    archive.clusters(),
    archive.servers({ cluster: "west" }),
    archive.accounts(),
    archive.streams("A"),
  ]).toEqual([["east", "west"], ["n2"], ["A"], ["S"]]);
  expect([archive.streams(), archive.find({ server: undefined })]).toEqual([["S"], archive.find()]);
});

it("a refused artifact does not spoil the archive", async () => {
  const path = tempPath("a.zip");
  const writer = await ArchiveWriter.create(path);
  await expect(writer.add({ server: "n1", artifact_type: "t" }, 1)).rejects.toThrow(
    'needs the tag "cluster"',
  );
  await expect(writer.add({ special: "manifest" }, 1)).rejects.toThrow("its own manifest");
  await writer.add({ special: "note" }, 2);
  await writer.close();
  expect(await (await openArchive(path)).load({})).toBe(2);
  await expect(writer.add({ special: "late" }, 3)).rejects.toThrow("closed");
});

it("an abandoned archive leaves an earlier file as it was", async () => {
  const path = tempFile("a.zip", "earlier");
  const writer = await ArchiveWriter.create(path);
  await writer.add({ special: "note" }, 1);
  await writer.abort();
  expect([readdirSync(dirname(path)), readFileSync(path, "utf8")]).toEqual([["a.zip"], "earlier"]);
});

it.skipIf(!hasZip)("70,000 entries make a ZIP64 that unzip accepts too", async () => {
  const archive = await archiveOf(
    Array.from({ length: 70_000 }, (_, index) => [{ ...N1, artifact_type: `t${index}` }, index]),
  );
  expect(archive.find()).toHaveLength(70_000);
  expect(await archive.load({ artifact_type: "t69999" })).toBe(69_999);
  expect((await ok(run(["unzip", "-tq", archive.path]))).stdout).toContain("No errors detected");
});
