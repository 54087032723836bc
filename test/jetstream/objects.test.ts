import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { tempDirectory, tempFile, tempPath, writeFile } from "../support/files.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { sandbox } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts({ accounts: 6 });
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");

async function bucketUser(flags = "") {
  const user = await newUser();
  await ok(user.nats(`object add O ${flags}`));
  const put = (name, input) => user.nats(["object", "put", "O", "--name", name, "-f", "-j"], { input });
  return { ...user, put, messages: async () => (await user.info("OBJ_O")).state.messages };
}

describe.concurrent("object", () => {
  it("puts and gets files of any size, and asks before it replaces either", async () => {
    const { nats, put, messages } = await bucketUser();
    const [cwd, content] = [tempDirectory(), randomBytes(20_000_000)];
    await ok(put("dir/big", "earlier"));
    const file = tempFile("big", content);
    await fails(nats(`object put O ${file} --name dir/big`), 2, "replace object O > dir/big without --force");
    expect(
      (await ok(nats(`object put O ${file} --name dir/big -f -H A:b --chunk-size 100000`))).stdout,
    ).toMatch(new RegExp(`200 chunks[^]*${digest(content)}\n +A: b`));
    expect(await messages()).toBe(201);
    await ok(nats("object get O dir/big", { cwd }));
    expect(digest(readFileSync(join(cwd, "big")))).toBe(digest(content));
    await fails(nats("object get O dir/big", { cwd }), 2, "without --force");
    await ok(put("empty", ""));
    await ok(nats(`object get O empty -f -O ${file}`));
    expect(statSync(file)).toMatchObject({ size: 0, mode: 0o100600 });
    expect((await ok(nats("object get O empty -O -"))).stdout).toBe("");
    await ok(nats("object del O dir/big -f"));
    expect([(await ok(nats("object ls O -n"))).stdout, await messages()]).toEqual(["empty\n", 2]);
    await fails(nats("object info O dir/big"), 4, "was deleted");
  });

  it("leaves no chunks of an upload that fails or is interrupted, and keeps the earlier version", async () => {
    const { nats, start, put, messages } = await bucketUser("--max-bucket-size 2MB");
    await ok(put("a", "earlier"));
    await fails(put("a", randomBytes(5_000_000)), 1, "cannot put O > a: maximum bytes exceeded");
    const upload = start("object put O --name a -f", { input: null });
    upload.child.stdin.write(randomBytes(300_000));
    await eventually(async () => expect(await messages()).toBe(4));
    upload.child.kill("SIGINT");
    await fails(upload.ended, 1, "interrupted");
    expect([await messages(), (await ok(nats("object get O a -O -"))).stdout]).toEqual([2, "earlier"]);
  });

  it("keeps a file as it is when the download is damaged", async () => {
    const { nats, put, api, fill } = await bucketUser();
    const { nuid } = (await ok(put("a", "content"))).json;
    const path = tempFile("a", "mine");
    await api("STREAM.MSG.DELETE.OBJ_O", { seq: 1 });
    await fails(nats(`object get O a -f -O ${path}`), 1, "it has 0 B of 7 B");
    await fill(1, () => [`$O.O.C.${nuid}`, "CONTENT"]);
    await fails(nats(`object get O a -f -O ${path}`), 1, "its digest does not match");
    expect([readFileSync(path, "utf8"), readdirSync(join(path, ".."))]).toEqual(["mine", ["a"]]);
  });

  it("lets no name lead out of the folder", async () => {
    const { nats, put } = await bucketUser();
    const root = tempDirectory();
    const [outside, cwd] = [
      writeFile(join(root, "x"), "safe"),
      join(writeFile(join(root, "in/keep"), ""), ".."),
    ];
    symlinkSync(outside, join(cwd, "link"));
    for (const [name, code] of [
      ["../x", 0],
      ["..\\y", 0],
      ["..", 2],
      ["link", 2],
    ]) {
      await ok(put(name, "evil"));
      expect((await nats(["object", "get", "O", name, "-f"], { cwd })).code, name).toBe(code);
    }
    expect([readFileSync(outside, "utf8"), readdirSync(cwd).sort()]).toEqual([
      "safe",
      ["keep", "link", "x", "y"],
    ]);
  });

  it("watches, edits only what is given, and seals", async () => {
    const { nats, put, listening, config } = await bucketUser("--description d --compress");
    const [watch, before] = [await listening("object watch O"), await config("OBJ_O")];
    await ok(put("a", "1"));
    await watch.shown(/PUT O > a: 1 B in 1 chunk/);
    watch.child.kill("SIGINT");
    await ok(nats("object edit O --max-bucket-size 1MB"));
    expect(await config("OBJ_O")).toEqual({ ...before, max_bytes: 2 ** 20 });
    expect((await ok(nats("object seal O -f -j"))).json.sealed).toBe(true);
    await fails(put("b", "2"), 1, "sealed");
  });

  it.skipIf(!PEER)("each reads the other's objects, whatever their names", async () => {
    const user = await bucketUser();
    for (const [writer, reader, name] of [
      [user.nats, user.natscli, "größe/?>?~ 日本"],
      [user.natscli, user.nats, "🙂 имя>>>?"],
    ]) {
      const [content, path] = [randomBytes(300_000), tempPath("got")];
      await ok(writer(["object", "put", "O", tempFile("sent", content), "--name", name, "--no-progress"]));
      await ok(reader(["object", "get", "O", name, "-O", path, "--no-progress"]));
      expect(digest(readFileSync(path))).toBe(digest(content));
      await ok(writer(["object", "del", "O", name, "-f"]));
      expect((await ok(reader("object ls O -n"))).stdout).toBe("");
    }
  });
});

it("cleans up after an upload, and ends a download, when the stream's leader dies in the middle", async () => {
  const { servers } = await sandbox({ nodes: 3 });
  const [first, content] = [await userAt(servers[0].url()), randomBytes(20_000_000)];
  await first.addStream("OBJ_O", { subjects: ["$O.O.>"], num_replicas: 3, allow_rollup_hdrs: true });
  await ok(first.nats("object put O --name whole --timeout 1m", { input: content }));
  const { cluster, state } = await first.info("OBJ_O");
  const user = await userAt(servers.find(({ name }) => name !== cluster.leader).url());
  const [download, upload] = [
    user.start("object get O whole -O -"),
    user.start("object put O --name half", { input: null }),
  ];
  await once(download.child.stdout, "data");
  download.child.stdout.pause();
  upload.child.stdin.write(randomBytes(300_000));
  await eventually(async () => expect((await user.info("OBJ_O")).state.messages).toBe(state.messages + 2));

  process.kill(servers.find(({ name }) => name === cluster.leader).pid, "SIGKILL");
  upload.child.stdin.end(randomBytes(300_000));
  download.child.stdout.resume();
  await fails(upload.ended, 5, "cannot put O > half");
  expect((await user.info("OBJ_O")).state.messages).toBe(state.messages);
  expect(digest((await ok(download.ended)).bytes)).toBe(digest(content));
});
