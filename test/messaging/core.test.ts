import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fails, nats, ok, startNatscli } from "../support/cli.js";
import { SAVED_AS, tempDirectory, tempFile, writeFile } from "../support/files.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { startServer } from "../support/servers.js";
import { hasTerminal, PEER } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts({ accounts: 30 });
const BINARY = Buffer.concat([Buffer.from("{{Count}}\r\n\0\xff", "latin1"), randomBytes(100)]);

/** What arrives on `subject` while `work` runs. */
async function heard({ connection }, subject, work) {
  const subscription = connection.subscribe(subject);
  await connection.roundTrip();
  await work();
  subscription.drain();
  const messages = [];
  for (let message; (message = await subscription.next());) messages.push(message);
  return messages;
}

const texts = (messages) => messages.map(({ subject, data }) => `${subject} ${data}`);

describe.concurrent("pub", () => {
  it("sends stdin and files byte for byte, and never touches stdin beside an argument", async () => {
    const user = await newUser();
    const messages = await heard(user, "a", async () => {
      await ok(user.nats("pub a", { input: BINARY }));
      await ok(user.nats(`pub a --file ${tempFile("body", BINARY)}`));
      await ok(user.nats(["pub", "a", ""], { input: null }));
      await ok(user.nats("pub a --templates", { input: "{{Count}}" }));
    });
    expect(messages.map(({ data }) => data)).toEqual([BINARY, BINARY, Buffer.alloc(0), Buffer.from("1")]);
  });

  it("fills templates in the subject, the body and the headers, and leaves what it does not know", async () => {
    const user = await newUser();
    const line = [
      "pub",
      "a.{{Count}}",
      "{{ Random 3 3 }} {{.Cnt}} {{name}}",
      "-H",
      "N: {{Count}}",
      "-H",
      "N:x:y",
      "--count=2",
      "--reply=r",
    ];
    const messages = await heard(user, "a.*", async () => {
      expect((await ok(user.nats(line))).stderr).toMatch(
        /\{\{name\}\} is no template function[^]*Published 14 bytes to "a.2"/,
      );
    });
    expect(texts(messages)).toEqual(
      [1, 2].map((n) => expect.stringMatching(`^a.${n} \\w{3} ${n} \\{\\{name\\}\\}$`)),
    );
    expect(messages[1]).toMatchObject({
      reply: "r",
      fields: [
        ["N", "2"],
        ["N", "x:y"],
      ],
    });
  });

  it("sends each line as it comes, until Ctrl-C", async () => {
    const user = await newUser();
    const messages = await heard(user, "a", async () => {
      const pub = user.start("pub a --send-on newline -j", { input: null });
      pub.child.stdin.write("one\r\n\ntwo\nunfinished");
      await pub.shown(/"bytes":0}\n.*"bytes":3/);
      pub.child.kill("SIGINT");
      await ok(pub.ended);
    });
    expect(texts(messages)).toEqual(["a one", "a ", "a two"]);
  });

  it("waits for a stream's acknowledgement, and stores a batch whole or not at all", async () => {
    const user = await newUser();
    await user.addStream("S", { allow_atomic: true, allow_msg_schedules: true, max_msg_size: 200 });
    const { lines } = await ok(user.nats("pub S.a x -J --count 2 -H Nats-Msg-Id:same -j"));
    expect(lines).toMatchObject([
      { stream: "S", seq: 1 },
      { seq: 1, duplicate: true },
    ]);
    await fails(user.nats("pub other x -J"), 4, "no stream stores other");
    await fails(
      user.nats("pub S.a --atomic --send-on newline", { input: `a\n${"b".repeat(300)}\nc\n` }),
      1,
      /exceeds maximum/,
    );
    await fails(
      user.nats("pub S.a --atomic --send-on newline", { input: "a\nb\nc" }),
      0,
      "Sequence: 4 Batch: 3",
    );
    await ok(user.nats("pub S.timer due --schedule-after 1ms --schedule-dest S.due"));
    await eventually(async () =>
      expect((await user.api("STREAM.MSG.GET.S", { last_by_subj: "S.due" })).message.data).toBe(btoa("due")),
    );
  });

  it("says why a message was not taken, and needs no right to subscribe", async () => {
    const permissions = { publish: "open", subscribe: "open" };
    const { address } = await startServer({
      max_payload: 1024,
      authorization: { users: [{ user: "u", password: "p", permissions }] },
    });
    const as = (line, options?) => nats(`-s nats://u:p@${address} ${line}`, options);
    await ok(as("pub open x"));
    await ok(as("sub open --wait 1ms"));
    expect((await fails(as("pub closed x"), 3, "not allowed to publish to closed")).stderr).not.toContain(
      "Published",
    );
    await fails(as("sub closed"), 3, "not allowed to subscribe to closed");
    await fails(
      as("pub open", { input: Buffer.alloc(1025) }),
      2,
      "over the server's maximum payload of 1.0 KiB",
    );
    await fails(as("pub open -H A:b", { input: Buffer.alloc(1024) }), 2, /1042 bytes is over/);
    await fails(
      as("pub --jsonl", { input: '{"subject":"open"}\n{"data":1' }),
      2,
      /line 2: invalid JSON.*1 message had been confirmed/,
    );
  });

  it.each([
    [["pub", "a.*", "x"], "has a wildcard"],
    [["pub", "a", "x", "--file", "f"], "give the body once"],
    [["pub", "a", "x", "-H", "A:b\r\nC:d"], "has a line break"],
    [["sub", "a", "--all", "--last"], "--all cannot go with --last"],
    [["sub", "a", "-T"], "is for streams"],
    [["reply", "a", "--command", "sh -c 'echo {{Request}}'"], "would let a message choose what is run"],
    [["sub", "a", "--translate", "env bash -ec {{Subject}}"], "would let a message choose what is run"],
  ])("%j is refused before it connects", (line, message) =>
    fails(nats([...line, "-s", "127.0.0.1:1"]), 2, message),
  );
});

describe.concurrent("sub", () => {
  it("records any message as a line that pub --jsonl sends again", async () => {
    const user = await newUser();
    const sent = [
      {
        subject: "a.é",
        data: BINARY,
        fields: [
          ["Odd Näme", "x"],
          ["Odd Näme", "y"],
          ["__proto__", ""],
        ],
      },
      { subject: "b", data: Buffer.from("\uFEFFtext\n"), fields: [] },
    ];
    const sub = await user.listening("sub a.* b --json --count 2");
    for (const { subject, data, fields } of sent)
      user.connection.publish(subject, data, undefined, { fields });
    const { lines, stdout } = await ok(sub.ended);
    expect(lines.map(({ encoding }) => encoding)).toEqual(["base64", "utf-8"]);
    expect(
      await heard(user, ">", () => ok(user.nats("pub --jsonl", { input: SAVED_AS["UTF-16LE"](stdout) }))),
    ).toMatchObject(sent);
  });

  it.each([
    ["", '[#1] Received on "a" with reply "r"\nK: v\n\n\b\u0007\n\n'],
    ["--raw", "\b\u0007\n"],
    ["--headers-only", '[#1] Received on "a" with reply "r"\nK: v\n\n'],
    ["--hex", expect.stringMatching(/\n00000000 {2}08 07 +\|\.\.\|\n/)],
    ["--raw --translate base64", "CAc=\n"],
    ["--dump -", '{"Subject":"a","Reply":"r","Header":{"K":["v"]},"Data":"CAc=","Sub":null}\0'],
    [
      "--report-subjects -j",
      expect.stringMatching(/^\[\s+\{\s+"subject": "a",\s+"messages": 1,\s+"bytes": 2\s+\}\s+\]/),
    ],
  ])("shows a message with %j", async (flags, shown) => {
    const user = await newUser();
    const sub = await user.listening(`sub * --ignore-subject noise --count 1 ${flags}`);
    for (const subject of ["noise", "a"])
      user.connection.publish(subject, Buffer.from([8, 7]), "r", { fields: [["K", "v"]] });
    expect((await ok(sub.ended)).stdout).toEqual(shown);
  });

  it("decodes Protobuf, and goes on after what is not", async () => {
    const [user, directory] = [await newUser(), tempDirectory()];
    writeFile(
      join(directory, "shop/kind.proto"),
      'syntax = "proto3"; package shop; enum Kind { NONE = 0; GIFT = 1; }',
    );
    const order =
      'syntax = "proto3"; package shop; import "shop/kind.proto"; message Order { int64 order_id = 1; Kind kind = 2; }';
    const proto = `--proto ${writeFile(join(directory, "shop/order.proto"), order)}`;
    const sub = await user.listening(`sub a ${proto} --proto-type Order --raw --count 2`);
    for (const hex of ["1a7f", "08071001"]) user.connection.publish("a", Buffer.from(hex, "hex"));
    const { stdout } = await fails(sub.ended, 0, "is not of that Protobuf type");
    expect(stdout).toBe('1a7f\n{"order_id":"7","kind":"GIFT"}\n');
    await fails(user.nats(`sub a ${proto} --proto-type Ordr`), 2, /no message Ordr\nDid you mean shop.Order/);
  });

  it("stops at a second signal while it translates a backlog", async () => {
    const user = await newUser();
    const sub = await user.listening(["sub", "a", "--translate", "sleep 0.2", "--timeout", "1h"]);
    for (let sent = 0; sent < 1000; sent++) user.connection.publish("a");
    for (const mark of ["[#1]", "[#5]"]) await sub.shown(mark).then(() => sub.child.kill("SIGINT"));
    expect((await sub.ended).code).toBe(130);
  });

  it("matches replies, into files too", async () => {
    const [user, directory] = [await newUser(), tempDirectory()];
    const subs = await Promise.all(
      ["", `--dump ${directory}`].map((flags) => user.listening(`sub a --match-replies --count 1 ${flags}`)),
    );
    user.connection.publish("a", "question", "_INBOX.x");
    user.connection.publish("_INBOX.x", "answer");
    expect((await ok(subs[0].ended)).stdout).toMatch(
      /question\n\n\[#1\] Matched reply on "_INBOX.x"\nanswer/,
    );
    await ok(subs[1].ended);
    expect(JSON.parse(readFileSync(join(directory, "1_reply.json"), "utf8")).Data).toBe(btoa("answer"));
  });

  it.skipIf(!hasTerminal)("draws a graph on a terminal, and escapes what would drive it", async () => {
    const user = await newUser();
    const [graph, plain] = [user.terminal("sub a --graph"), user.terminal("sub a --count 1")];
    await Promise.all([graph, plain].map(({ shown }) => shown("Subscribing")));
    user.connection.publish("a", "\u001b[2J");
    await graph.answer(/a: \d a second; at most 1\s+│ *█/, "\u0003");
    expect((await ok(plain.ended)).stdout).toContain("\\u001b[2J");
    await ok(graph.ended);
  });
});

describe.concurrent("request and reply", () => {
  it("exit 4 without responders, 5 in silence, and 6 with too few replies", async () => {
    const user = await newUser();
    await fails(user.nats("request nobody x"), 4, "no responders on nobody");
    user.connection.subscribe("deaf");
    await user.connection.roundTrip();
    await fails(user.nats("request deaf x --timeout 1s"), 5, "no reply from deaf within 1s");
    const reply = await user.listening("reply one --count 1");
    expect((await fails(user.nats("request one x --replies 2"), 6, "only 1 of 2 replies came")).stdout).toBe(
      "x\n",
    );
    await ok(reply.ended);
  });

  it("echo bytes, and share requests only within a queue group", async () => {
    const user = await newUser();
    const lines = [
      "reply a --echo -H From:echo",
      "reply a --echo",
      "reply a {{1}}{{0}}:{{Request}} -q other",
    ];
    const replies = await Promise.all(lines.slice(0, 2).map((line) => user.listening(line)));
    expect((await ok(user.nats("request a --raw", { input: BINARY }))).bytes).toEqual(BINARY);
    replies.push(await user.listening(lines[2]));
    const { lines: answers } = await fails(
      user.nats("request a {{Count}}{{ID -j --replies 3 --reply-timeout 2s"),
      6,
      "only 2 of 3",
    );
    expect(answers.map(({ data }) => data).sort()).toEqual(["1{{ID", "a:1{{ID"]);
    for (const { child } of replies) child.kill("SIGTERM");
    await Promise.all(replies.map(({ ended }) => ok(ended)));
  });

  it("give a command the request as whole arguments, on stdin and in its environment", async () => {
    const user = await newUser();
    const script =
      "console.log(JSON.stringify([process.argv.slice(1), process.env.NATS_REQUEST_BODY, String(fs.readFileSync(0))])); process.exitCode = +(process.argv[1] === `fail`)";
    const reply = await user.listening([
      "reply",
      "run.*",
      "--count=3",
      "--command",
      `${process.execPath} -e '${script}' {{1}} {{ Request }}`,
    ]);
    const hostile = `"; $(touch x) {{1}} 'y`;
    expect((await ok(user.nats("request run.a --raw", { input: hostile }))).json).toEqual([
      ["a", hostile],
      hostile,
      hostile,
    ]);
    await fails(user.nats("request run.fail x"), 1, "the service answered with error 500");
    await fails(user.nats("request run.a", { input: "\0" }), 1, "error 500");
    await fails(reply.ended, 0, /ended with exit 1[^]*NUL byte/);
  });

  it("answer what is in hand at Ctrl-C, but only within the timeout, and not after a second one", async () => {
    const user = await newUser();
    const gate = tempFile("gate", "");
    const wait = `sh -c 'while [ ! -s ${gate} ]; do sleep 0.05; done; echo done'`;
    const start = (subject, timeout) =>
      user.listening(["reply", subject, "--command", wait, "--timeout", timeout]);
    const all = await Promise.all([start("patient", "1h"), start("hasty", "1s"), start("twice", "1h")]);
    const answer = user.connection.request("patient");
    for (const subject of ["hasty", "twice"]) user.connection.publish(subject);
    for (const { shown, child } of all) await shown("Received on").then(() => child.kill("SIGINT"));
    await fails(all[1].ended, 5, "what was in hand was not done within 1s");
    all[2].child.kill("SIGINT");
    expect((await all[2].ended).code).toBe(130);
    await expect(user.connection.request("patient")).rejects.toThrow("nothing answers");
    writeFile(gate, "open");
    expect(String((await answer).data)).toBe("done\n");
    await ok(all[0].ended);
  });
});

it("sub and reply outlive their server, and say so", async () => {
  const first = await startServer();
  const before = await userAt(first.url);
  const [sub, reply] = await Promise.all([
    before.listening("sub a --count 1 --raw"),
    before.listening("reply b pong --count 1"),
  ]);
  process.kill(first.pid, "SIGKILL");
  await Promise.all([sub, reply].map(({ shown }) => shown(/lost the connection[^]*trying again/)));
  await startServer({ listen: first.address });
  await Promise.all([sub, reply].map(({ shown }) => shown("Reconnected to")));
  const { connection } = await userAt(first.url);
  await eventually(() => connection.request("b"));
  await eventually(() => (connection.publish("a", "back"), expect(sub.stdout()).toBe("back\n")));
  await Promise.all([ok(sub.ended), ok(reply.ended)]);
});

it("sub holds the server up for a reader that is slow, and reports being dropped for it", async () => {
  const server = await startServer({ max_pending: 2 * 1024 * 1024 });
  const user = await userAt(server.url);
  const sub = await user.listening("sub a --raw");
  sub.child.stdout.pause();
  while (!(await server.log()).includes("Slow Consumer")) {
    user.connection.publish("a", "x".repeat(500_000));
    await user.connection.roundTrip();
  }
  sub.child.stdout.resume();
  await sub.shown("it dropped this slow consumer");
  sub.child.kill("SIGINT");
  await fails(sub.ended, 6, "messages were lost");
});

it.skipIf(!PEER)("natscli hears us and answers us, and we it", async () => {
  const user = await newUser();
  const [ours, theirs] = await Promise.all([
    user.listening("reply ours --echo --count 1"),
    user.listening("reply theirs --echo", startNatscli),
  ]);
  expect(await ok(user.natscli("request ours héllo -H A:b"))).toMatchObject({
    stdout: expect.stringContaining("héllo"),
  });
  expect((await ok(user.nats("request theirs -j -H A:b", { input: BINARY }))).json).toMatchObject({
    data: BINARY.toString("base64"),
    headers: { A: ["b"] },
  });
  expect((await ok(ours.ended)).stdout).toMatch(/A: b\n\nhéllo/);
  theirs.child.kill("SIGKILL");
  const line = ["pub", "t", "{{Count}} {{Unix}} {{UnixNano}} {{TimeStamp}} {{Time}}"];
  const options = { env: { TZ: "Asia/Kolkata" } };
  const shapes = (
    await heard(user, "t", () => Promise.all([ok(user.nats(line, options)), ok(user.natscli(line, options))]))
  ).map(({ data }) =>
    String(data)
      .replace(/ \d+:\d\d[AP]M$/, " time")
      .replace(/\d(?<!\+[\d:]*)/g, "0"),
  );
  expect(shapes[0]).toBe(shapes[1]);
});
