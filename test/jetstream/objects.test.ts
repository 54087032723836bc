import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { JetStream } from "../../src/lib/jetstream/api.js";
import { ObjectStore } from "../../src/lib/jetstream/objects/store.js";
import { ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { sharedAccounts } from "../support/jetstream.js";
import { PEER } from "../support/tools.js";

const newUser = sharedAccounts({ accounts: 2 });

async function bucketOf({ connection }) {
  const store = new ObjectStore(new JetStream(connection), "files");
  await store.create(0n);
  return store;
}

it("a put replaces the chunks of the object before it, and one that fails leaves none of its own", async () => {
  const user = await newUser();
  const store = await bucketOf(user);
  await store.put("a", [randomBytes(300_000)]);
  expect(await store.put("a", [randomBytes(100_000), randomBytes(100_000)])).toMatchObject({
    size: 200_000,
    chunks: 2,
  });
  await user.api("STREAM.UPDATE.OBJ_files", { ...(await user.config("OBJ_files")), max_bytes: 1e6 });
  await expect(store.put("a", [randomBytes(2e6)])).rejects.toThrow(
    /cannot write to bucket files: maximum bytes/,
  );
  expect((await user.info("OBJ_files")).state.messages).toBe(3);
  await store.setTtl(60_000_000_000n);
  expect((await user.config("OBJ_files")).max_age).toBe(60e9);
});

it.skipIf(!PEER)("natscli reads what we put, whatever its name", async () => {
  const user = await newUser();
  const [name, content, path] = ["größe/?>?~ 1", randomBytes(200_000), tempPath("got")];
  await (await bucketOf(user)).put(name, [content]);
  await ok(user.natscli(["object", "get", "files", name, "-O", path]));
  expect(readFileSync(path).equals(content)).toBe(true);
});
