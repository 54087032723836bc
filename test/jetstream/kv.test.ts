import { randomBytes } from "node:crypto";
import { describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { sandbox, startServer } from "../support/servers.js";
import { PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts({ accounts: 12 });

async function bucketUser(flags = "") {
  const user = await newUser();
  await ok(user.nats(`kv add K ${flags}`));
  return { ...user, kv: (line, options?) => user.nats(`kv ${line}`, options) };
}

describe.concurrent("kv", () => {
  it("keeps bytes, and an empty value without touching stdin", async () => {
    const { kv, nats } = await bucketUser();
    const value = randomBytes(1000);
    expect((await ok(kv("put K a -j", { input: value }))).json).toEqual({
      bucket: "K",
      key: "a",
      revision: 1,
    });
    expect((await ok(kv("get K a --raw"))).bytes).toEqual(value);
    await ok(nats(["kv", "put", "K", "a", ""], { input: null }));
    expect((await ok(kv("get K a -j"))).json).toMatchObject({
      revision: 2,
      operation: "PUT",
      value: "",
      encoding: "utf-8",
    });
    await fails(kv("get K b"), 4, "key K > b not found");
    await fails(kv("get KK a"), 4, /bucket "KK" not found/);
    await fails(kv("put K a.* x"), 2, "is not a key");
    await fails(nats(["kv", "del", "K", "", "-f"]), 2, "is not a key");
  });

  it("creates, updates and reverts only from the revision that it expects", async () => {
    const { kv } = await bucketUser("--history 10");
    await ok(kv("create K a one"));
    await fails(kv("create K a again"), 1, "key K > a exists");
    await ok(kv("update K a two 1"));
    await fails(kv("update K a three 1"), 1, "is at revision 2, not 1");
    await fails(kv("del K a"), 2, "without --force");
    await ok(kv("del K a -f"));
    await fails(kv("get K a"), 4, "was deleted");
    await ok(kv("create K a four"));
    const { json } = await ok(kv("revert K a 1 --force -j"));
    expect(json.map(({ operation, value }) => `${operation} ${value}`)).toEqual([
      "PUT one",
      "PUT two",
      "DELETE ",
      "PUT four",
      "PUT one",
    ]);
    await ok(kv("purge K a -f"));
    expect((await ok(kv("history K a"))).stdout).toMatch(/┤\n│ a +│ 6 +│ PURGE.*\n╰/);
  });

  it("lists each key once while they are overwritten, and compacts only the deleted", async () => {
    const { kv, fill, info } = await bucketUser("--history 2");
    await fill(5000, (n) => [`$KV.K.k.${n % 4000}`, "v"]);
    await fill(1, () => ["$KV.K.k.7", "", { "KV-Operation": "DEL" }]);
    const [{ stdout }] = await Promise.all([
      ok(kv("ls K")),
      fill(6000, (n) => [`$KV.K.k.${3999 - (n % 3000)}`, "w"]),
    ]);
    const keys = stdout.trimEnd().split("\n");
    expect([keys.length, new Set(keys).size, keys.includes("k.7")]).toEqual([3999, 3999, false]);
    expect((await ok(kv("ls K k.8 --display-value -j"))).json).toMatchObject([{ key: "k.8", value: "v" }]);
    expect((await ok(kv("ls K none.* -j"))).json).toEqual([]);
    const before = (await info("KV_K")).state.messages;
    expect((await ok(kv("compact K -f -j"))).json.keys).toBe(1);
    expect((await info("KV_K")).state.messages).toBe(before - 1);
  });

  it("watches, and tells of a key that has expired", async () => {
    const { kv, listening } = await bucketUser("--marker-ttl 1m");
    await ok(kv("put K old 1"));
    const [all, updates] = await Promise.all([
      listening("kv watch K"),
      listening("kv watch K --updates --no-deletes -j"),
    ]);
    await ok(kv("create K lock me --ttl 1s"));
    await all.shown(/PUT K > old: 1\n.*PUT K > lock: me\n.*PURGE K > lock\n/);
    for (const { child } of [all, updates]) child.kill("SIGINT");
    expect((await ok(updates.ended)).lines).toMatchObject([{ key: "lock", value: "me" }]);
  });

  it("edits only what is given", async () => {
    const { kv, api, config } = await bucketUser(
      "--history 5 --compress --metadata a=b --republish-source $KV.K.> --republish-destination copy.>",
    );
    await api("STREAM.UPDATE.KV_K", { ...(await config("KV_K")), max_consumers: 7, allow_direct: false });
    const before = await config("KV_K");
    await ok(kv("edit K --ttl 1m --republish-headers"));
    expect(await config("KV_K")).toEqual({
      ...before,
      max_age: 60e9,
      duplicate_window: 60e9,
      republish: { ...before.republish, headers_only: true },
    });
    await fails(kv("edit K --storage memory"), 2, "cannot change");
    await fails(kv("add K"), 1, "different configuration");
    expect((await ok(kv("info K"))).stdout).toMatch(/History Kept: 5[^]*Values Stored: 0/);
    expect((await ok(kv("ls -j"))).json).toMatchObject([{ bucket: "K", history: 5, ttl: 60e9 }]);
  });

  it("serves a user who has only the rights that the Go client needs", async () => {
    const publish = [
      "$KV.K.>",
      ...["STREAM.INFO.KV_K", "DIRECT.GET.KV_K.>", "CONSUMER.*.KV_K.>", "CONSUMER.MSG.NEXT.KV_K.*"].map(
        (api) => `$JS.API.${api}`,
      ),
    ];
    const users = [
      { user: "admin", password: "p" },
      { user: "app", password: "p", permissions: { publish } },
    ];
    const { address } = await startServer({ jetstream: {}, authorization: { users } });
    const [admin, app] = [await userAt(`nats://admin:p@${address}`), await userAt(`nats://app:p@${address}`)];
    await ok(admin.nats("kv add K"));
    await ok(app.nats("kv put K a 1"));
    expect([(await ok(app.nats("kv get K a --raw"))).stdout, (await ok(app.nats("kv ls K"))).stdout]).toEqual(
      ["1", "a\n"],
    );
    await fails(app.nats("kv get K b"), 4, "not found");
  });
});

describe.concurrent.skipIf(!PEER)("beside natscli", () => {
  it.each([
    "kv add K",
    "kv add K --history 9 --ttl 1m --marker-ttl 2s --storage m --max-value-size 1KB --max-bucket-size 1MB --description d --metadata a=b --source OTHER",
    "object add K --ttl 1h --compress --max-bucket-size 1MB --description d",
  ])("%s leaves the same stream", async (line) => {
    const user = await newUser();
    const stream = line.startsWith("kv") ? "KV_K" : "OBJ_K";
    await ok(user.natscli(line));
    const theirs = await user.config(stream);
    await user.api(`STREAM.DELETE.${stream}`);
    await ok(user.nats(line));
    expect(await user.config(stream)).toEqual({ ...theirs, placement: undefined });
  });

  it("each reads the other's values, deletions and purges", async () => {
    const user = await bucketUser("--history 3");
    for (const [writer, reader] of [
      [user.nats, user.natscli],
      [user.natscli, user.nats],
    ]) {
      const value = randomBytes(100);
      await user.fill(2, (n) => [`$KV.K.gone${n}`, "v"]);
      for (const line of ["put K a/b=c", "del K gone1 -f", "purge K gone2 -f"])
        await ok(writer(`kv ${line}`, { input: value }));
      expect([
        (await ok(reader("kv get K a/b=c --raw"))).bytes,
        (await ok(reader("kv ls K"))).stdout,
      ]).toEqual([value, "a/b=c\n"]);
    }
  });
});

it("reads and writes through a mirror in another domain, and through a domain", async () => {
  const { url, servers } = await sandbox({ leafs: 1 });
  const [hub, leaf] = [await userAt(url), await userAt(servers[1].url())];
  await ok(leaf.nats("kv add K"));
  await ok(hub.nats("kv add M --mirror K --mirror-domain leaf1"));
  await ok(hub.nats("kv put M a 1"));
  await ok(hub.nats("kv put K b 2 --js-domain leaf1"));
  await eventually(async () => expect((await hub.nats("kv ls M")).stdout).toBe("a\nb\n"));
  expect((await ok(hub.nats("kv get M b --raw"))).stdout).toBe("2");
});
