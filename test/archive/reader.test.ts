import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ArchiveError, ArchiveReader } from "../../src/lib/index.js";
import { entriesOf, everythingIn, openArchive, zipFile } from "../support/archives.js";
import { fails, nats, ok, run } from "../support/cli.js";
import { tempDirectory, tempFile, writeFile } from "../support/files.js";
import { hasZip } from "../support/tools.js";

const on = (server, artifact_type, more?) => ({ cluster: "east", server, artifact_type, ...more });
const METADATA = ["capture/misc/audit_gather_metadata.json", { special: "audit_gather_metadata" }];
const ARTIFACTS = [
  ["capture/clusters/east/n1/health/0001.json", on("n1", "health"), { data: { status: "ok" } }],
  ["capture/clusters/east/n2/health/0001.json", on("n2", "health"), { data: { status: "unavailable" } }],
  ["capture/clusters/east/n1/variables/0001.json", on("n1", "variables"), { data: {} }],
  [
    "capture/paths/mean/nothing/é.json",
    on("n2", "stream_info", { account: "SHOP", stream: "ORDERS" }),
    { name: "ORDERS" },
  ],
  [...METADATA, { capture_timestamp: "2026-01-02T03:04:05Z", version: "v0.5.0" }],
];
const archive = zipFile(entriesOf(ARTIFACTS));

describe.concurrent("audit query", () => {
  it.each([
    ["--type health", ["n1 health", "n2 health"]],
    ["--tag type:health --server-name n2", ["n2 health"]],
    ["--tag server:n1 --type health --type variables", ["n1 health", "n1 variables"]],
    ["--cluster e* --tag artifact_type:*a*es", ["n1 variables"]],
    ["--account SHOP --stream ORDERS", ["n2 stream_info"]],
    ["--stream *", ["n2 stream_info"]],
  ])("%s", async (flags, expected) => {
    const { json } = await ok(nats(`audit query ${archive} ${flags} --json`));
    expect(json.map(({ tags }) => `${tags.server} ${tags.artifact_type}`)).toEqual(expected);
  });

  it("gives a table, JSON, and content", async () => {
    const line = `audit query ${archive} --stream ORDERS`;
    const [path, tags, content] = ARTIFACTS[3];
    expect((await ok(nats(line))).stdout).toMatch(/stream_info │ east +│ n2 +│ SHOP +│ ORDERS/);
    expect((await ok(nats(`${line} -j`))).json).toEqual([{ path, tags }]);
    expect((await ok(nats(`${line} -j --content`))).json).toEqual([
      { path, tags, content, encoding: "json" },
    ]);
  });

  it.each([
    ["--server-name n9", "Values of server: n1, n2."],
    ["--server-name n1 --stream ORDERS", "With the other tags, server can be: n2."],
    ["--tag sever:n1", "did you mean server?"],
  ])("%s exits 4 and shows what exists", async (flags, hint) => {
    expect((await fails(nats(`audit query ${archive} ${flags} -j`), 4, hint)).json).toEqual([]);
  });

  it("refuses what is no tag, and --server for --server-name", async () => {
    await fails(nats(`audit query ${archive} --tag health`), 2, '"health" is not a tag');
    await fails(nats(`audit query ${archive} --server n1`), 2, "use --server-name");
  });

  it("extracts, but overwrites only with --force", async () => {
    const directory = tempDirectory();
    const line = `audit query ${archive} --server-name n1 --extract ${directory}`;
    await ok(nats(line));
    expect(ARTIFACTS.map(([path]) => existsSync(join(directory, path)))).toEqual([
      true,
      false,
      true,
      false,
      false,
    ]);
    const edited = writeFile(join(directory, ARTIFACTS[0][0]), "mine");
    await fails(nats(line), 2, "will not overwrite 2 files");
    await ok(nats(`${line} --force`));
    expect(readFileSync(edited, "utf8")).toBe('{"data":{"status":"ok"}}');
  });

  it("does not extract through a link", async () => {
    const directory = tempDirectory();
    symlinkSync(tempDirectory(), join(directory, "capture"));
    await fails(nats(`audit query ${archive} --extract ${directory} -f`), 2, "symbolic link");
  });
});

describe.concurrent("audit info", () => {
  it("shows metadata, counts and tags", async () => {
    expect((await ok(nats(`audit info ${archive} -j`))).json).toMatchObject({
      metadata: { version: "v0.5.0" },
      counts: { artifacts: 5, clusters: 1, servers: 2, accounts: 1, streams: 1 },
      gaps_recorded: false,
      tags: { server: ["n1", "n2"] },
    });
    expect((await ok(nats(`audit info ${archive}`))).stdout).toMatch(
      /Captured: 2026-01-02[^]*Gaps: not recorded[^]*server: n1, n2/,
    );
  });

  it("reads natscli's older layouts, without pages or envelopes", async () => {
    const older = zipFile(
      entriesOf([
        ["capture/clusters/east/n1/health.json", on("n1", "health"), { status: "ok" }],
        [...METADATA, { cli_version: "0.1.5" }],
      ]),
    );
    expect((await ok(nats(`audit info ${older} -j`))).json.metadata.version).toBe("0.1.5");
    expect((await ok(nats(`audit query ${older} --type health --content -j`))).json[0].content).toEqual({
      status: "ok",
    });
  });

  it("warns of a capture that was cut off, and of entries outside the manifest", async () => {
    const aborted = zipFile([
      ...entriesOf(ARTIFACTS.slice(0, 1)),
      ["notes.txt", ""],
      ["capture/.DS_Store", ""],
    ]);
    expect((await ok(nats(`audit info ${aborted}`))).stderr).toMatch(/ignored: notes.txt\n.*has no metadata/);
  });
});

it.skipIf(!hasZip).each([["capture"], ["-0 capture"], ["-fz capture"], ["../from-ticket"]])(
  "reads an archive that was zipped again: zip -r %s",
  async (what) => {
    const directory = tempDirectory();
    const script = `unzip -q ${archive} -d from-ticket && cd from-ticket && ${what.startsWith("..") ? "cd .. &&" : ""} zip -qr ${directory}/again.zip ${what.replace("../", "")}`;
    await ok(run(["sh", "-c", script], { cwd: directory, env: { LC_ALL: "C.UTF-8" } }));
    const again = await openArchive(join(directory, "again.zip"));
    expect(await everythingIn(again)).toBe(await everythingIn(await openArchive(archive)));
    expect(again.warnings).toEqual([]);
  },
);

describe.concurrent("a bad archive gets an error that names it", () => {
  const [health] = ARTIFACTS;
  const lying = (lies) => zipFile(entriesOf([[...health, lies]]));
  const withManifest = (text) => zipFile([["capture/misc/manifest.json", text]]);

  it.each([
    ["missing", join(tempDirectory(), "none.zip"), "no such file"],
    ["a directory", tempDirectory(), "it is a directory"],
    ["empty", tempFile("a.zip", ""), "it is not a ZIP file"],
    ["truncated", tempFile("a.zip", readFileSync(archive).subarray(0, -30)), "it is truncated"],
    ["without a manifest", zipFile([["a.txt", "a"]]), "it has no manifest"],
    ["with a broken manifest", withManifest("{"), "manifest.json: invalid JSON at line 1"],
    ["with odd tags", withManifest('{"a":[1]}'), "the tags of a are not a list"],
    ["short of an entry", withManifest('{"a":[]}'), "a is in the manifest, but not in the archive"],
    ["escaping", zipFile(entriesOf([["../evil", {}, 1]])), "the path ../evil leads out"],
    ["absolute", zipFile(entriesOf([["/etc/evil", {}, 1]])), "the path /etc/evil leads out"],
    ["with a wrong CRC", lying({ crc: 1 }), `${health[0]}: it is corrupt: its CRC does not match`],
    ["larger than it says", lying({ size: 2 }), `${health[0]}: it is corrupt`],
    ["over the limit", lying({ size: 2 ** 31 }), "it holds 2.0 GiB, over the limit of 256 MiB"],
    ["in bzip2", lying({ method: 12 }), "compression method 12"],
  ])("%s", async (_name, path, reason) => {
    expect((await fails(nats(`audit query ${path} --content`), 2, reason)).stderr).toContain(
      `cannot read archive ${path}: `,
    );
  });
});

it("inflates only what is asked for", async () => {
  const [health, other] = ARTIFACTS;
  const reader = await openArchive(zipFile(entriesOf([[...health, { crc: 1 }], other])));
  expect(await reader.load({ server: "n2" })).toEqual(other[2]);
});

it("a damaged byte anywhere gives an ArchiveError or the right content", async () => {
  const bytes = readFileSync(archive);
  const expected = await everythingIn(await openArchive(archive));
  await fc.assert(
    fc.asyncProperty(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), async (position, flip) => {
      const damaged = Buffer.from(bytes);
      damaged[position] ^= flip;
      let reader;
      try {
        reader = await ArchiveReader.open(tempFile("a.zip", damaged));
        expect(await everythingIn(reader)).toBe(expected);
      } catch (error) {
        if (!(error instanceof ArchiveError)) throw error;
      } finally {
        reader?.close();
      }
    }),
    { numRuns: 500 },
  );
});
