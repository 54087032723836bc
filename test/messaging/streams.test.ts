import { beforeAll, describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { tempDirectory } from "../support/files.js";
import { sandbox, startServer } from "../support/servers.js";
import { OLD_SERVER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts({ accounts: 10 });
const seqs = ({ lines }) => lines.map(({ seq }) => seq);
const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);

describe.concurrent.each(["", "--direct"])("each start keeps to the subject %s", (how) => {
  let user;
  beforeAll(async () => {
    user = await newUser();
    await user.addStream("S", { allow_direct: true });
    await user.fill(6, (n) => [["S.a.x", "S.a.y", "S.b"][(n - 1) % 3], `m${n}`, { "Nats-Subject": "own" }]);
  });

  it.each([
    ["--all", [1, 2, 4, 5]],
    ["--last", [5]],
    ["--last-per-subject", [4, 5]],
    ["--start-sequence 3", [4, 5]],
    ["--since 1h", [1, 2, 4, 5]],
    ["--new", []],
  ])("%s", async (start, expected) => {
    const result = await ok(user.nats(`sub S.a.* ${start} ${how} -T -j`));
    expect(seqs(result)).toEqual(expected);
    expect(result.stderr).toMatch(
      new RegExp(`: ${expected.length} messages? waiting\nCaught up after ${expected.length} `),
    );
    for (const { seq, ...line } of result.lines)
      expect(line).toMatchObject({ data: `m${seq}`, headers: { "Nats-Subject": ["own"] } });
  });
});

describe.concurrent("sub on a stream", () => {
  it("marks where it has caught up while the stream grows, and leaves no consumer", async () => {
    const user = await newUser();
    await user.addStream("S");
    await user.fill(3000, () => ["S.a", "x".repeat(500)]);
    const [ending, following] = [
      user.start("sub --stream S -T -j"),
      user.start("sub --stream S -j --count 3500"),
    ];
    for (const { child } of [ending, following]) child.stdout.pause();
    await Promise.all([ending, following].map(({ shown }) => shown("3,000 messages waiting")));
    await user.fill(500, () => ["S.a", "later"]);
    for (const { child } of [ending, following]) child.stdout.resume();
    expect(seqs(await ok(ending.ended))).toEqual(upTo(3000));
    expect(seqs(await fails(following.ended, 0, "Caught up after 3,000 messages"))).toEqual(upTo(3500));
    await eventually(async () => expect((await user.info("S")).state.consumer_count).toBe(0));
  });

  it("catches up when what was waiting is purged, and ends when the stream is deleted", async () => {
    const user = await newUser();
    await user.addStream("S");
    await user.fill(200, () => ["S.a", "x".repeat(100_000)]);
    const sub = user.start("sub --stream S --raw");
    sub.child.stdout.pause();
    await sub.shown("200 messages waiting");
    await user.api("STREAM.PURGE.S");
    sub.child.stdout.resume();
    await sub.shown(/Caught up after \d\d? m/);
    await user.api("STREAM.DELETE.S");
    await fails(sub.ended, 4, 'stream "S" not found');
  });

  it("takes nothing from a work queue, unless through a durable, and then no more than it prints", async () => {
    const user = await newUser();
    await user.addStream("Q", { retention: "workqueue", allow_direct: true });
    await user.fill(5, (n) => ["Q.job", `job ${n}`]);
    expect(seqs(await ok(user.nats("sub Q.job --all -T -j")))).toEqual(upTo(5));
    expect(seqs(await ok(user.nats("sub --stream Q --durable w --count 2 -j")))).toEqual([1, 2]);
    await eventually(async () =>
      expect(await user.info("Q.w")).toMatchObject({ num_pending: 3, num_ack_pending: 0 }),
    );
    expect((await ok(user.nats("sub --stream Q --durable w -T --raw"))).stdout).toBe("job 3\njob 4\njob 5\n");
    await user.fill(1001, () => ["Q.job", "x"]);
    await fails(
      user.nats("sub --stream Q --durable w --no-ack -T"),
      2,
      /stops after [\d,]+ messages of 1,001/,
    );
    await fails(user.nats("sub nowhere --all"), 4, "no stream stores nowhere");
  });

  it("records lines that another stream takes, without the conditions of the first publish", async () => {
    const user = await newUser();
    for (const name of ["A", "B"]) await user.addStream(name);
    await user.fill(1, () => ["A.x", "body", { "Nats-Expected-Stream": "A", Own: "kept" }]);
    await ok(user.nats("pub B.x --jsonl -J", { input: (await ok(user.nats("sub A.x --all -T -j"))).stdout }));
    expect((await ok(user.nats("sub B.x --all -T -j"))).json).toEqual(
      expect.objectContaining({ data: "body", headers: { Own: ["kept"] } }),
    );
    const headers = await ok(user.nats("sub A.x --all -T -j --headers-only"));
    await fails(user.nats("pub --jsonl", { input: headers.stdout }), 2, "its body was not recorded");
  });

  it("acknowledges what a push consumer delivers", async () => {
    const user = await newUser();
    await user.addStream("S");
    await user.fill(1, () => ["S.a", "x"]);
    for (const name of ["named", "plain"]) await user.addConsumer("S", name, { deliver_subject: name });
    await Promise.all([
      ok(user.nats("sub --stream S --durable named -T")),
      ok(user.nats("sub plain --ack --count 1")),
    ]);
    for (const name of ["named", "plain"])
      await eventually(async () => expect((await user.info(`S.${name}`)).ack_floor.stream_seq).toBe(1));
  });

  it("goes on after a restart of the server, with nothing lost and nothing twice", async () => {
    const jetstream = { store_dir: tempDirectory() };
    const first = await startServer({ jetstream });
    const before = await userAt(first.url);
    await before.addStream("S");
    await before.fill(3, () => ["S.a", "x"]);
    const sub = await before.listening("sub --stream S -j --count 6");
    await sub.shown("Caught up");
    process.kill(first.pid, "SIGINT");
    await first.ended;
    await startServer({ jetstream, listen: first.address });
    await (await userAt(first.url)).fill(3, () => ["S.a", "x"]);
    expect(seqs(await fails(sub.ended, 0, "Reconnected"))).toEqual(upTo(6));
  });

  it.skipIf(!OLD_SERVER)("reads a stream, a bucket and an object on 2.9", async () => {
    const user = await userAt((await startServer({ jetstream: {} }, { binary: OLD_SERVER })).url);
    await user.addStream("S");
    await user.fill(2500, () => ["S.a", "x"]);
    expect(seqs(await ok(user.nats("sub S.a --all -T -j")))).toEqual(upTo(2500));
    for (const line of ["kv add K --history 2", "kv put K a 1", "object add O", "object put O --name a"])
      await ok(user.nats(line, { input: "data" }));
    await fails(user.nats("kv create K b 1 --ttl 1s"), 1, "too old");
    expect([
      (await ok(user.nats("kv ls K"))).stdout,
      (await ok(user.nats("object get O a -O -"))).stdout,
    ]).toEqual(["a\n", "data"]);
  });
});

it("writes and reads on through the death of a stream's leader", async () => {
  const { servers } = await sandbox({ nodes: 3 });
  const first = await userAt(servers[0].url());
  const { leader } = (await first.addStream("S", { num_replicas: 3 })).cluster;
  await first.fill(2, () => ["S.a", "x"]);
  const user = await userAt(servers.find(({ name }) => name !== leader).url());
  const sub = await user.listening("sub --stream S -j --count 3 --timeout 2s");
  await sub.shown("Caught up");
  process.kill(servers.find(({ name }) => name === leader).pid, "SIGKILL");
  await eventually(() => ok(user.nats("pub S.a x -J -H Nats-Msg-Id:once")));
  expect(seqs(await ok(sub.ended))).toEqual(upTo(3));
});
