import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SnapshotScanner } from "../../src/lib/jetstream/backup/snapshot.js";
import { fails, nats, ok, startNats } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { sharedAccounts } from "../support/jetstream.js";
import { relay } from "../support/listeners.js";
import { NEW_SERVER, OLD_SERVER, PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

/** Too long for a plain tar header. */
const LONG_NAME = `süd${"x".repeat(120)}`;
const BODIES = [
  () => randomBytes(9000),
  (n) => `order ${n} `.repeat(n),
  () => Buffer.alloc(100_000),
  () => "",
];

async function filled(newUser, config = {}) {
  const user = await newUser();
  await user.addStream("S", config);
  await Promise.all(["C", LONG_NAME].map((name) => user.addConsumer("S", name)));
  await user.fill(200, (n) => [`S.${n % 7}`, BODIES[n % 4](n), { N: String(n) }]);
  await user.api("STREAM.MSG.DELETE.S", { seq: 5 });
  return user;
}

async function contentOf(user) {
  const { messages, bytes, last_seq, consumer_count } = (await user.info("S")).state;
  return [
    messages,
    bytes,
    last_seq,
    consumer_count,
    (await user.api("STREAM.MSG.GET.S", { seq: 100 })).message,
  ];
}

for (const [version, serverBinary, dataFile] of [
  ["2.9", OLD_SERVER, "stream.tar.s2"],
  ["the pinned server", process.env.NATS_SERVER_BIN, /^stream\.(tar|arc)\.s2$/],
  ["2.15", NEW_SERVER, "stream.arc.s2"],
]) {
  describe.skipIf(!serverBinary).concurrent(`on ${version}`, () => {
    const newUser = sharedAccounts({ serverBinary });

    it.for([
      ["nats", "nats"],
      ["nats", "natscli"],
      ["natscli", "nats"],
    ])("%s backs up and %s restores", async ([from, to], { skip }) => {
      if (!PEER && from !== to) skip();
      const [source, target, directory] = [await filled(newUser), await newUser(), tempPath("backup")];
      await ok(source[from](`backup stream S ${directory} --check --chunk-size 4KB`));
      expect(readdirSync(directory)).toEqual(["backup.json", expect.stringMatching(dataFile)]);
      await ok(target[to](`backup restore stream ${directory}`));
      expect(await contentOf(target)).toEqual(await contentOf(source));
    });

    it("a snapshot reads the same however it is cut up, and never as whole when cut short", async () => {
      const [user, directory] = [await filled(newUser), tempPath("backup")];
      const { json } = await ok(user.nats(`stream backup S ${directory} --json`));
      expect(json).toMatchObject({ messages: 199, consumers: ["C", LONG_NAME] });
      const file = join(directory, readdirSync(directory)[1]);
      const data = readFileSync(file);
      const scan = (...parts) => {
        const scanner = new SnapshotScanner();
        for (const part of parts) scanner.push(part);
        return scanner.finish();
      };
      const property = fc.asyncProperty(fc.nat(data.length - 1), async (cut) => {
        await setImmediate();
        expect(scan(data.subarray(0, cut), data.subarray(cut)).consumers).toEqual(json.consumers);
        expect(() => scan(data.subarray(0, cut))).toThrow("cut short");
      });
      await fc.assert(property, { numRuns: 20 });

      truncateSync(file, data.length - 1);
      await fails((await newUser()).nats(`stream restore ${directory}`), 2, /s2: it is cut short/);
    });

    it("without consumers, none are missed", async () => {
      const directory = tempPath("backup");
      await ok((await filled(newUser)).nats(`backup stream S ${directory} --no-consumers`));
      const { json } = await ok((await newUser()).nats(`backup restore stream ${directory} -j`));
      expect(json).toEqual({
        stream: "S",
        messages: 199,
        consumers: [],
        missing: { messages: 0, consumers: [] },
      });
    });
  });
}

describe("a backup", () => {
  const newUser = sharedAccounts();

  async function backedUp() {
    const [user, directory] = [await filled(newUser), tempPath("backup")];
    await ok(user.nats(`backup stream S ${directory} --window-size 64KB`));
    return { user, directory };
  }

  async function through(user, onSent, onReceived?) {
    const { port } = new URL(user.url);
    return user.url.replace(port, (await relay(port, onSent, onReceived)).port);
  }

  it("replaces neither a backup nor a stream, and is its owner's alone", async () => {
    const { user, directory } = await backedUp();
    await fails(user.nats(`backup stream S ${directory}`), 2, "already");
    await fails(user.nats(`backup restore stream ${directory}`), 1, "exists already");
    expect(statSync(join(directory, "backup.json")).mode & 0o777).toBe(0o600);
  });

  it.each([
    ["SIGINT", 1],
    ["SIGKILL", "SIGKILL"],
    ["silence", 5],
  ])("that ends by %s cannot be taken for a finished one", async (ending, code) => {
    const [user, directory] = [await filled(newUser), tempPath("backup")];
    // The server hears no acknowledgement after the first few, and so sends no more.
    let chunks = 0;
    const url = await through(user, (text) =>
      text.replace(/PUB \$JS\.SNAPSHOT\.ACK.*\r\n\r\n/g, (ack) => (++chunks < 4 ? ack : "")),
    );
    const running = startNats(
      `-s ${url} backup stream S ${directory} --chunk-size 1KB --window-size 1KB --timeout ${code === 5 ? "2s" : "1h"}`,
    );
    await eventually(() => expect(chunks).toBeGreaterThan(3));
    if (code !== 5) running.child.kill(ending);
    expect((await running.ended).code).toBe(code);
    expect(readdirSync(directory).filter((name) => !name.endsWith(".partial"))).toEqual([]);
    await fails((await newUser()).nats(`backup restore stream ${directory}`), 2, "no finished backup");
  });

  it("names the messages and consumers that did not come back", async () => {
    const { directory } = await backedUp();
    const config = tempFile("s.yaml", "subjects: [S.>]\nmax_msgs: 150");
    const url = await through(await newUser(), undefined, (text) => text.replace('["C",', '["D",'));
    const { json } = await fails(
      nats(`-s ${url} backup restore stream ${directory} --config ${config} -j`),
      6,
      /150 of the backup's 199 messages.*\n.*lacks consumers.*: C\n/,
    );
    expect(json.missing).toEqual({ messages: 49, consumers: ["C"] });
  });

  it("of an account has each stream on disk, and says what it leaves out", async () => {
    const [user, target, directory] = [await filled(newUser), await newUser(), tempPath("all")];
    await Promise.all([user.addStream("KV_b"), user.addStream("M", { storage: "memory" })]);
    expect((await ok(user.nats(`account backup ${directory} -f`))).stderr).toContain("M is in memory");
    await fails(user.nats(`backup account ${tempPath("again")} -f -w`), 6, "lacks 1 stream");
    await ok(target.nats(`account restore ${directory} --tag t`));
    expect([(await target.api("STREAM.NAMES")).streams, (await target.config("S")).placement]).toEqual([
      ["KV_b", "S"],
      { tags: ["t"] },
    ]);
    if (PEER) await ok((await newUser()).natscli(`backup restore account ${directory}`));

    writeFileSync(join(directory, "S", "backup.json"), "");
    const third = await newUser();
    await fails(third.nats(`backup restore account ${directory}`), 2, "no finished backup");
    expect((await third.api("STREAM.NAMES")).total).toBe(0);
  });

  it("of an account that lacks a stream is refused as a whole, by natscli too", async () => {
    const [user, directory] = [await filled(newUser), tempPath("all")];
    await user.addStream("T");
    const url = await through(user, (text) => text.replace("SNAPSHOT.T ", "SNAPSHOT.X "));
    await fails(nats(`-s ${url} backup account ${directory} -f`), 6, "lacks 1 stream");
    const target = await newUser();
    await fails(target.nats(`backup restore account ${directory}`), 2, "was not finished");
    if (PEER) await fails(target.natscli(`backup restore account ${directory}`), 1, "UNFINISHED");
  });
});
