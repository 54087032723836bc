import { describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts } from "../support/jetstream.js";

const newUser = sharedAccounts();

async function userWith(streams) {
  const user = await newUser();
  for (const [name, config] of Object.entries(streams)) {
    await user.addStream(name, config);
    await user.fill(6, (n) => [`${name}.${n % 2 ? "odd" : "even"}`, ""]);
  }
  const counts = async () =>
    Object.fromEntries(
      (await user.api("STREAM.LIST")).streams.map(({ config, state }) => [config.name, state.messages]),
    );
  return { ...user, counts };
}

describe.concurrent("removing", () => {
  it("needs a name and consent, and never takes the name from stdin", async () => {
    const user = await userWith({ S: {} });
    await fails(user.nats("stream rm S"), 2, "without --force");
    await fails(user.nats("stream rm -f", { input: "S\n" }), 2, "needs the name");
    await fails(user.nats("stream rm * -f"), 2, "not a valid name");
    await fails(user.nats("stream rm S --match S -f"), 2, "not both");
    await fails(user.nats("stream purge S -f --subject="), 2, "not a subject");
    await fails(user.nats("stream rm SS -f"), 4, /not found/);
    expect(await user.counts()).toEqual({ S: 6 });
    await ok(user.nats("stream rmm S 2 -f"));
    for (const gone of [2, 99]) await fails(user.nats(`stream rmm S ${gone} -f`), 4, "has no message");
    expect(await user.counts()).toEqual({ S: 5 });
    await ok(user.nats("stream del S -f"));
    expect(await user.counts()).toEqual({});
  });

  it("--match takes many streams, but buckets only with --all", async () => {
    const user = await userWith({ T_1: {}, T_2: {}, T_10: {}, KV_3: {} });
    const { stdout, stderr } = await ok(user.nats("stream rm --match *_? --dry-run"));
    expect([stdout, stderr]).toEqual([
      "Would delete stream T_1: 6 messages\nWould delete stream T_2: 6 messages\n",
      expect.stringContaining("left out 1 stream"),
    ]);
    await fails(user.nats("stream rm --match *_?"), 2, "delete 2 streams (T_1, T_2)");
    await ok(user.nats("stream rm --match *_? -f -a"));
    expect(await user.counts()).toEqual({ T_10: 6 });
    await fails(user.nats("stream rm --match X* -f"), 4, "no stream matches");
  });

  it.each([
    ["", 6],
    ["--keep 2", 4],
    ["--seq 3", 2],
    ["--seq 1", 0],
    ["--subject S.odd", 3],
    ["--subject S.odd --keep 1", 2],
    ["--subject S.even --seq 6", 2],
  ])("purge %s removes what --dry-run said", async (flags, purged) => {
    const user = await userWith({ S: {} });
    expect((await ok(user.nats(`stream purge S ${flags} --dry-run -j`))).json).toEqual([
      { name: "S", messages: purged, error: null },
    ]);
    expect((await ok(user.nats(`stream purge S ${flags} -f -j`))).json.state.messages).toBe(6 - purged);
  });

  it("goes on past one that refuses, and exits 6", async () => {
    const user = await userWith({ A: { deny_purge: true }, B: {} });
    await fails(user.nats("stream purge --match * -f"), 6, "cannot purge stream A");
    expect(await user.counts()).toEqual({ A: 6, B: 0 });
  });

  it("takes consumers by --match too", async () => {
    const user = await userWith({ S: {} });
    await Promise.all(["debug-1", "debug-2", "real"].map((name) => user.addConsumer("S", name)));
    expect((await ok(user.nats("consumer rm S --match debug-* --dry-run -j"))).json).toHaveLength(2);
    expect((await user.info("S")).state.consumer_count).toBe(3);
    await ok(user.nats("consumer rm S --match debug-* -f"));
    expect((await user.api("CONSUMER.NAMES.S")).consumers).toEqual(["real"]);
  });
});
