import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CONSUMER } from "../../src/lib/jetstream/config/consumer.js";
import { Draft } from "../../src/lib/jetstream/config/draft.js";
import { STREAM } from "../../src/lib/jetstream/config/stream.js";
import { NatsopsError } from "../../src/lib/values/errors.js";
import { fails, nats, ok } from "../support/cli.js";
import { SAVED_AS, tempFile } from "../support/files.js";
import { sharedAccounts, userAt } from "../support/jetstream.js";
import { relay } from "../support/listeners.js";
import { sandbox, startServer } from "../support/servers.js";
import { hasTerminal, OLD_SERVER } from "../support/tools.js";

const newUser = sharedAccounts();
const YAML = "# orders\nname: S\nsubjects: [b, a]\nmax_age: 1h\nmax_bytes: 1GB\nmetadata:\n  team: süd\n";

async function userWith(stream = {}, consumer = {}) {
  const user = await newUser();
  await user.addStream("S", stream);
  await user.addConsumer("S", "C", consumer);
  return user;
}

describe.concurrent("a file", () => {
  it.each([
    ["stream", "S", YAML],
    [
      "stream",
      "M",
      "name: M\nsources: [{name: S, opt_start_time: 2026-01-01T01:00:00+01:00}, {name: A}]\nsubject_delete_marker_ttl: 1m",
    ],
    [
      "stream",
      "M",
      '{"name": "M", "mirror": {"name": "BASE"}, "max_msgs": 0, "placement": {}, "republish": {"dest": "r.>"}}',
    ],
    [
      "consumer",
      "BASE C",
      "durable_name: C\nack_policy: explicit\nbackoff: [1s, 1m]\nfilter_subjects: [BASE.b, BASE.a]",
    ],
  ])("that made a %s gives an empty diff, and so does its info: %s %j", async (noun, name, text) => {
    const user = await newUser();
    await user.addStream("BASE", { allow_direct: true, consumer_limits: { max_ack_pending: 9 } });
    const file = tempFile("config", text);
    const { stdout } = await ok(user.nats(`${noun} add ${name} --config ${file} --json`));
    for (const same of [file, tempFile("info.json", stdout)])
      expect((await ok(user.nats(`${noun} edit ${name} --config ${same} --dry-run`))).stdout).toBe("");
  });

  it("loses to flags, and --defaults only fills its gaps", async () => {
    const file = tempFile(
      "c.yaml",
      "durable_name: C\nmax_deliver: 3\ndescription: file\nreplay_policy: original",
    );
    const { json } = await ok(
      nats(`consumer add S --config ${file} --description flag --defaults --validate`),
    );
    expect(json).toMatchObject({
      max_deliver: 3,
      description: "flag",
      replay_policy: "original",
      ack_policy: "explicit",
    });
  });

  it("is the whole configuration in edit, and --dry-run changes nothing", async () => {
    const user = await userWith({ max_msgs: 5, republish: { src: "S.>", dest: "r.>" } });
    const [before, line] = [await user.config("S"), `stream edit --config ${tempFile("s.yaml", YAML)}`];
    const { json } = await fails(user.nats(`${line} --dry-run --json`), 7, "differs in 7 settings");
    expect(json).toContainEqual({ key: "max_msgs", from: 5, to: null });
    await fails(user.nats(line), 2, "without --force");
    expect(await user.config("S")).toEqual(before);

    expect((await ok(user.nats(`${line} -f`))).stdout).toContain("- max_age: unlimited\n+ max_age: 1h\n");
    const after = await user.config("S");
    expect([after.max_msgs, after.republish, after.metadata.team]).toEqual([-1, undefined, "süd"]);
  });

  it.each(Object.entries(SAVED_AS))("reads the same with %s", async (_name, save) => {
    const { json } = await ok(nats(`stream add --validate --config ${tempFile("s.yaml", save(YAML))}`));
    expect(json).toMatchObject({ name: "S", max_age: 3600e9, max_bytes: 2 ** 30, metadata: { team: "süd" } });
  });

  it.each([
    ['{"max_agee": 1}', /unknown key "max_agee"\nDid you mean "max_age"/],
    ["placement: {tag: [a]}", /unknown key "placement.tag"/],
    ["sources: [{name: A}, {name: B, filter: x}]", /sources: item 2: unknown key "filter"/],
    ['{"max_msg_size": 2147483648}', /max_msg_size: 2147483648 is out of range/],
    ['{"max_msgs": 9223372036854775808}', /out of range/],
    ['{"max_age": 1.5}', /must be a whole number/],
    ["storage: disk", /"disk" is none of file, memory/],
    ["deny_purge: no", /must be true or false/],
    ["subjects: a", /must be a list/],
    ['{"name": "S",\n}', /invalid JSON at line 2/],
    ["a: [", /invalid YAML at line 1/],
    ["max_msgs: 1\nmax_msgs: 2", /twice/],
    ["", /holds no object/],
  ])("is refused for %j", async (text, message) => {
    const { stderr } = await fails(
      nats(`stream add S --validate --config ${tempFile("s.conf", text)}`),
      2,
      message,
    );
    expect(stderr).toContain("s.conf");
  });

  it.each([STREAM, CONSUMER])("of any $noun is taken, or refused by name", (schema) => {
    const keys = fc.constantFrom("__proto__", ...schema.settings.flatMap(({ key }) => key.split(".")));
    const { document } = fc.letrec((tie) => ({
      document: fc.dictionary(
        keys,
        fc.oneof({ maxDepth: 2 }, fc.jsonValue({ maxDepth: 1 }), tie("document")),
        { maxKeys: 2 },
      ),
    }));
    fc.assert(
      fc.property(document, (value) => {
        try {
          const [once, twice] = [new Draft(schema), new Draft(schema)];
          once.applyDocument(value, "f");
          twice.applyDocument(once.toRequest(), "f");
          expect(twice.toRequest()).toEqual(once.toRequest());
        } catch (error) {
          if (!(error instanceof NatsopsError)) throw error;
        }
      }),
    );
  });
});

describe.concurrent("before anything is sent", () => {
  it.each([
    ["stream add S --subjects s", /stdin is no terminal to ask on for --storage, .*\n.*--defaults/],
    ["stream add S --defaults", /needs --subjects/],
    ["stream add a.b --defaults --subjects s", /not a valid name/],
    ["stream add S --defaults --subjects a..b", /--subjects: "a..b" is not a subject/],
    ["stream add S --defaults --subjects s --max-msg-size 2GB", /--max-msg-size: 2GB is out of range/],
    ["stream add S --defaults --subjects s --max-msgs -2", /from -1 to/],
    ["stream add S --defaults --subjects s --max-age 300y", /longest duration/],
    ["stream add S --defaults --subjects s --mirror M", /cannot go with/],
    ["stream add S --defaults --subjects s --republish-headers", /needs a destination/],
    ["stream add S --defaults --subjects s --dupe-window 0", /would set duplicate_window to 2m, not 0s/],
    ["stream add S --defaults --subjects s --allow-schedules --deny-purge", /would set deny_purge to false/],
    ["stream add S --defaults --subjects >", /only with --no-ack/],
    ["consumer add S C --defaults --backoff linear --wait 5s", /would set ack_wait to 1m, not 5s/],
    ["consumer add S C --defaults --backoff-steps 3", /need --backoff linear/],
    ["consumer add S C --defaults --pull --flow-control", /only for push/],
    ["consumer add S C --defaults --target t --max-waiting 1", /only for pull/],
    ["consumer add S C --defaults --sample 101", /to 100/],
    ["consumer add S C --defaults --deliver sometime", /none of all, new/],
  ])("%s is refused", async (line, message) => {
    await fails(nats(`${line} --validate`), 2, message);
  });

  it.each([
    ["*.*", "", true],
    ["_INBOX.>", "", true],
    ["mine.*.x", "--inbox-prefix mine", true],
    ["_INBOX.>", "--inbox-prefix mine", false],
    ["*", "", false],
  ])("the subject %s %s warns of the inboxes: %s", async (subject, flags, isWarned) => {
    const { stderr } = await ok(nats(`stream add S --defaults --validate --subjects ${subject} ${flags}`));
    expect(stderr.includes("overlaps the reply inboxes")).toBe(isWarned);
  });

  it("add and edit warn too, whether or not the server then refuses", async () => {
    const user = await userWith();
    await fails(
      user.nats("stream add ALL --defaults --subjects >"),
      1,
      /overlaps the reply inboxes.*\n.*cannot create/,
    );
    expect((await ok(user.nats("stream edit S -f --subjects _INBOX.x.>"))).stderr).toContain("overlaps");
  });
});

describe("edit", () => {
  it("changes only what is given", async () => {
    const user = await userWith({
      no_ack: true,
      max_age: 365 * 86_400e9,
      max_consumers: 5,
      metadata: { a: "b" },
    });
    const before = await user.config("S");
    const { json } = await ok(user.nats("stream edit S --description d -f --json"));
    expect([await user.config("S"), json.config.description]).toEqual([{ ...before, description: "d" }, "d"]);
    expect((await ok(user.nats("stream edit S --description d"))).stdout).toBe(
      "No difference in configuration\n",
    );
  });

  it("says what cannot be undone, and what a sealed stream would override", async () => {
    const user = await userWith({ deny_delete: true });
    await fails(
      user.nats("stream edit S -f --no-deny-delete"),
      2,
      "deny_delete cannot change from true to false",
    );
    const drift = await fails(
      user.nats("stream edit S --no-deny-delete --max-msgs 4 --dry-run -j"),
      7,
      "cannot change",
    );
    expect(drift.json.map(({ key }) => key)).toEqual(["max_msgs", "deny_delete"]);
    expect((await ok(user.nats("consumer add S C --pull --defaults --max-deliver 2"))).stderr).toContain(
      "was replaced",
    );
    await fails(user.nats("stream edit S -f --retention work"), 2, "retention cannot change");
    await ok(user.nats("stream seal S -f"));
    await fails(user.nats("stream edit S -f --max-age 1h"), 2, "would set max_age to unlimited, not 1h");
  });

  /** A user whose server seems to call `key` by another name of the same length, and who sees that name. */
  async function renaming(user, key, other) {
    const { port } = new URL(user.url);
    const wire = await relay(
      port,
      (text) => text.replaceAll(other, key),
      (text) => text.replaceAll(key, other),
    );
    return userAt(user.url.replace(port, wire.port));
  }

  it("keeps a field that only a newer server has", async () => {
    const user = await userWith({ description: "precious" });
    const newer = await renaming(user, '"description"', '"from_future"');
    const { stdout } = await ok(newer.nats("stream edit S --max-msgs 1 -f --json"));
    await ok(newer.nats(`stream edit S -f --config ${tempFile("s.yaml", "max_msgs: 2")}`));
    await ok(newer.nats(`stream edit S -f --config ${tempFile("s.json", stdout)}`));
    expect(await user.config("S")).toMatchObject({ description: "precious", max_msgs: 1 });
  });

  it("fails if the server quietly keeps another value", async () => {
    const user = await userWith();
    const { port } = new URL(user.url);
    const wire = await relay(port, (text) => text.replace('"max_msgs":77', '"max_msgs":11'));
    await fails(
      nats(`-s ${user.url.replace(port, wire.port)} stream edit S --max-msgs 77 -f`),
      1,
      "was updated, but the server set max_msgs to 11, not 77",
    );
  });

  it("-i shows every setting in an editor", async () => {
    const user = await userWith({ max_age: 3600e9, sources: [{ name: "A" }] });
    const editing = (noun, script) => user.nats(`${noun} -i -f`, { env: { EDITOR: `sed -i '${script}'` } });
    expect((await ok(editing("consumer edit S C", ""))).stdout).toContain("No difference");
    const { stdout } = await ok(editing("stream edit S", "s/max_age: 1h/max_age: 2d/"));
    expect([stdout.match(/^\+ .*/gm), (await user.config("S")).max_age]).toEqual([
      ["+ max_age: 2d"],
      2 * 86_400e9,
    ]);
    await fails(editing("stream edit S", "s/max_age/max_rage/"), 2, "Your edits are in");
  });
});

it.skipIf(!OLD_SERVER)("a server that is too old says so, and does all else", async () => {
  const user = await userAt((await sandbox({ serverBinary: OLD_SERVER })).url);
  await fails(
    user.nats("stream add S --subjects s --defaults --compression s2"),
    1,
    /too old for compression: .* 2\.10/,
  );
  expect((await user.info("S")).error.code).toBe(404);
  await ok(user.nats("stream add S --subjects s --defaults"));
  await fails(user.nats("stream edit S -f --allow-msg-ttl"), 1, /too old for allow_msg_ttl: .* 2\.11/);
  await user.addConsumer("S", "C");
  await ok(user.nats("consumer edit S C -f --max-deliver 2"));
  await ok(user.nats("consumer add S D --pull --defaults --filter s"));
  await fails(user.nats("consumer pause S C 1h -f"), 1, "too old");
  await user.fill(2, (n) => ["s", `m${n}`]);
  expect((await ok(user.nats("stream view S --since 1h --raw"))).stdout).toBe("m1\nm2\n");
  await ok(user.nats("stream purge S -f --seq 1"));
  expect((await user.info("S")).state.messages).toBe(2);
});

it("an account that requires a size gets one by default", async () => {
  const accounts = { A: { jetstream: { max_bytes_required: true }, users: [{ user: "a", password: "a" }] } };
  const { address } = await startServer({ jetstream: {}, accounts });
  const { json } = await ok(nats(`-s a:a@${address} stream add S --subjects s --defaults --json`));
  expect(json.config.max_bytes).toBe(256 * 2 ** 20);
});

describe.skipIf(!hasTerminal).concurrent("on a terminal", () => {
  const DOWN = "\u001b[B";

  it("stream add asks for what is missing, and again after a bad answer", async () => {
    const user = await newUser();
    const session = user.terminal(
      "stream add --replicas 1 --retention limits --discard old --max-msgs 5 --max-msgs-per-subject 0 --max-bytes=-1 --max-msg-size=-1 --no-allow-rollup --no-deny-purge",
    );
    await session.answer("Name of the stream", "S\r");
    await session.answer("--subjects", "a, b\r");
    await session.answer("--storage", `${DOWN}\r`);
    await session.answer("--max-age", "x\r");
    await session.answer("is not a duration", "\u007f30s\r");
    await session.answer(/--dupe-window\) \(30s\)/, "\r");
    await session.answer("--deny-delete", "y\r");
    await ok(session.ended);
    expect(await user.config("S")).toMatchObject({
      subjects: ["a", "b"],
      storage: "memory",
      max_age: 30e9,
      duplicate_window: 30e9,
      deny_delete: true,
    });
  });

  it("consumer add offers the streams, and asks what suits the answers so far", async () => {
    const user = await userWith();
    const session = user.terminal("consumer add --deliver all --replay instant --filter= --no-headers-only");
    await session.answer("Select a stream", "\r");
    await session.answer("Name of the consumer", "D\r");
    await session.answer("--target", "out\r");
    await session.answer("--deliver-group", "g\r");
    await session.answer("--ack", "\r");
    await session.answer("--heartbeat", "1s\r");
    await session.answer("--flow-control", "y\r");
    await ok(session.ended);
    expect(await user.config("S.D")).toMatchObject({
      deliver_subject: "out",
      deliver_group: "g",
      ack_policy: "none",
      flow_control: true,
    });
  });

  it("a missing name offers a list, without the buckets", async () => {
    const user = await userWith();
    await Promise.all([user.addStream("KV_b"), user.addConsumer("S", "D")]);
    const session = user.terminal("consumer rm");
    await session.answer("Select a stream", "\r");
    await session.answer("Select a consumer", `${DOWN}\r`);
    await session.answer("Really delete consumer S > D", "y\r");
    expect((await ok(session.ended)).stdout).not.toContain("KV_b");
    expect((await user.api("CONSUMER.NAMES.S")).consumers).toEqual(["C"]);
    expect((await user.terminal("stream info --no-select").ended).code).toBe(2);
  });

  it("edit does not undo what was changed while it asked", async () => {
    const user = await userWith();
    const session = user.terminal("stream edit S --max-msgs 1");
    await session.shown("Really edit");
    await user.api("STREAM.UPDATE.S", { ...(await user.config("S")), description: "theirs" });
    await session.answer("Really edit", "y\r");
    expect(await session.ended).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("by someone else"),
    });
    expect(await user.config("S")).toMatchObject({ description: "theirs", max_msgs: -1 });
  });

  it("view shows a page at a time, with a body's controls escaped", async () => {
    const user = await userWith();
    await user.fill(5, (n) => ["S.a", `body${n}\u001b]0;x`]);
    const session = user.terminal("stream view S 2");
    await session.answer("Next page", "n\r");
    expect((await ok(session.ended)).stdout.match(/body\d.{6}/g)).toEqual(["body1\\u001b", "body2\\u001b"]);
  });
});
