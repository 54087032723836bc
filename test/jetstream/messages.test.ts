import { describe, expect, it } from "vitest";
import { fails, ok } from "../support/cli.js";
import { sharedAccounts } from "../support/jetstream.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts();
const sequences = ({ stdout }) =>
  stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line).seq);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, step) => first + step);

async function userWith(count, stream = {}, consumer?) {
  const user = await newUser();
  await user.addStream("S", stream);
  if (consumer) await user.addConsumer("S", "C", consumer);
  await user.fill(count, (n) => [n % 100 === 0 ? "S.rare" : "S.common", `m${n}`]);
  return user;
}

describe.concurrent("view and get", () => {
  it.each(["workqueue", "interest"])("leave a %s stream as it was", async (retention) => {
    const user = await userWith(1000, { retention, max_consumers: 1 }, {});
    const before = (await user.info("S")).state;
    expect(sequences(await ok(user.nats("stream view S --json")))).toEqual(range(1, 1000));
    const { stdout, stderr } = await ok(user.nats("stream get S 7 --trace"));
    expect(stdout).toMatch(/^\[7\] Subject: S.common Received: .*\n\nm7\n/);
    expect([(await user.info("S")).state, stderr.includes("CONSUMER")]).toEqual([before, false]);
  });

  it("step over deleted messages without asking for each", async () => {
    const user = await userWith(3000);
    await user.api("STREAM.PURGE.S", { filter: "S.common", seq: 2990 });
    const result = await ok(user.nats("stream view S --json --trace"));
    expect(sequences(result)).toEqual([...range(1, 29).map((n) => n * 100), ...range(2990, 3000)]);
    expect(result.stderr.match(/>>>/g).length).toBeLessThan(100);
    await fails(user.nats("stream get S 150"), 4, "has no message 150");
    expect((await ok(user.nats("stream gaps S --json"))).json.slice(-2)).toEqual([
      [2801, 2899],
      [2901, 2989],
    ]);
  });

  it("start at a sequence, a time or a duration, and keep to a subject", async () => {
    const user = await userWith(300);
    const { time } = (await user.api("STREAM.MSG.GET.S", { seq: 201 })).message;
    const view = async (flags) => sequences(await ok(user.nats(`stream view S -j ${flags}`)));
    expect(await view("--id 298")).toEqual([298, 299, 300]);
    expect(await view(`--since ${time}`)).toEqual(range(201, 300));
    expect(await view("--since 1h --subject S.rare")).toEqual([100, 200, 300]);
    expect([await view("--since 2999-01-01"), await view("--id 301")]).toEqual([[], []]);
    await fails(user.nats("stream view S --since 2026-02-30"), 2, "is not a time");
  });

  it("keep every byte of a body, every digit of a sequence, and odd headers", async () => {
    const user = await userWith(0, { first_seq: 2n ** 53n + 1n, name: "S" });
    const body = Buffer.from([0, 0xff, 0x1b, 0x0d, 0x0a]);
    await user.fill(2, () => ["S.a", body, { Note: "süß: ja" }]);
    expect((await ok(user.nats("stream get S 9007199254740994 --raw"))).bytes).toEqual(body);
    const { stdout } = await ok(user.nats("stream view S"));
    expect(stdout.match(/^\[\d+\]|Note: süß: ja/gm)).toEqual([
      "[9007199254740993]",
      "Note: süß: ja",
      "[9007199254740994]",
      "Note: süß: ja",
    ]);
  });

  it("--translate runs a command without a shell", async () => {
    const user = await userWith(0);
    await user.fill(1, () => ["S.$(id);'x", "body"]);
    const translate = (command) => user.nats(["stream", "get", "S", "1", "--raw", "--translate", command]);
    expect((await ok(translate("tr a-z A-Z"))).stdout).toBe("BODY");
    expect((await ok(translate("printf '%s|' {{ Stream }} \"of {{Subject}}\""))).stdout).toBe(
      "S|of S.$(id);'x|",
    );
    await fails(translate("false"), 1, "false failed");
    await fails(translate("echo 'open"), 2, "not closed");
  });
});

describe.concurrent("consumer next", () => {
  it("takes just as many as asked for, and answers each as told", async () => {
    const user = await userWith(9, {}, { ack_wait: 3600e9 });
    const next = async (flags) => (await ok(user.nats(`consumer next S C --raw ${flags}`))).stdout;
    expect(await next("--count 2 --wait 1ms")).toBe("m1\nm2\n");
    expect(await next("--nak")).toBe("m3\n");
    expect(await next("--term")).toBe("m3\n");
    expect(await next("--no-ack")).toBe("m4\n");
    expect(await user.info("S.C")).toMatchObject({
      num_pending: 5,
      num_ack_pending: 1,
      ack_floor: { stream_seq: 3 },
    });
    expect((await ok(user.nats("consumer next S C --json"))).json).toMatchObject({
      seq: 5,
      tries: 1,
      pending: 4,
      data: btoa("m5"),
    });
  });

  it("does not acknowledge what nobody has read", async () => {
    const user = await userWith(3, {}, {});
    const unread = user.start("consumer next S C --count 3");
    unread.child.stdout.destroy();
    await ok(unread.ended);
    expect(await user.info("S.C")).toMatchObject({ num_pending: 2, ack_floor: { stream_seq: 0 } });
  });

  it("says why there is nothing", async () => {
    const user = await userWith(1, {}, { ack_policy: "none", max_expires: 1e9 });
    await user.addConsumer("S", "PUSH", { deliver_subject: "out" });
    expect(
      (await fails(user.nats("consumer next S C --count 2 --timeout 2s"), 5, "no message")).stdout,
    ).toContain("m1");
    await fails(user.nats("consumer next S PUSH"), 2, "consumer sub");
    await fails(user.nats("consumer next S X"), 4, 'consumer "X" not found');
    await fails(user.nats("consumer next S C --nak --term"), 2, "cannot go with");
  });
});

it("consumer sub follows a push consumer through flow control, until Ctrl-C", async () => {
  const user = await userWith(
    0,
    {},
    { deliver_subject: "out", deliver_group: "g", flow_control: true, idle_heartbeat: 1e9 },
  );
  await user.fill(300, (n) => ["S.a", `${n}.`.padEnd(30_000)]);
  const following = user.start("consumer sub S C --raw");
  await eventually(async () => expect((await user.info("S.C")).ack_floor.stream_seq).toBe(300));
  following.child.kill("SIGINT");
  expect((await ok(following.ended)).stdout.match(/^\d+/gm).map(Number)).toEqual(range(1, 300));
});

describe.concurrent("a consumer", () => {
  it("is paused and resumed, and an edit leaves the pause alone", async () => {
    const user = await userWith(0, {}, {});
    await fails(user.nats("consumer resume S C -f"), 1, "is not paused");
    await ok(user.nats("consumer pause S C 2999-01-01T12:00:00+02:00 -f"));
    await fails(user.nats("consumer pause S C 2020-01-01 -f"), 2, "has passed");
    await ok(user.nats("consumer edit S C -f --description d"));
    expect(await user.info("S.C")).toMatchObject({
      paused: true,
      config: { pause_until: "2999-01-01T10:00:00Z" },
    });
    await ok(user.nats("consumer resume S C -f"));
    expect((await user.info("S.C")).paused).toBeUndefined();
  });

  it("is reset", async () => {
    const user = await userWith(5, {}, {});
    await ok(user.nats("consumer next S C --count 4"));
    expect((await ok(user.nats("consumer reset S C --sequence 2 -f --json"))).json.num_pending).toBe(4);
  });

  it("is unpinned", async () => {
    const user = await userWith(1, {}, { priority_policy: "pinned_client", priority_groups: ["g"] });
    await fails(user.nats("consumer unpin S C g -f"), 1, "no pinned client");
    const inbox = user.connection.subscribe();
    user.connection.publish("$JS.API.CONSUMER.MSG.NEXT.S.C", '{"batch":1,"group":"g"}', inbox.subject);
    await inbox.next();
    expect((await ok(user.nats("consumer find S --pinned"))).stdout).toBe("C\n");
    await ok(user.nats("consumer unpin S C g -f"));
    expect((await ok(user.nats("consumer find S --pinned --json"))).json).toEqual([]);
  });
});
