import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readScript } from "../../src/lib/cli/batch/script.js";
import { fails, nats, ok, shellLine } from "../support/cli.js";
import { tempDirectory } from "../support/files.js";
import { sharedAccounts } from "../support/jetstream.js";
import { startServer } from "../support/servers.js";
import { eventually } from "../support/wait.js";

const newUser = sharedAccounts();
const batch = (user, flags, ...lines) => user.nats(`batch ${flags}`, { input: lines.join("\n") });
const logins = ({ stderr }) => stderr.match(/Connected to/g)?.length;

async function commandsIn(...pieces) {
  const lines = await Readable.from(
    readScript(Readable.from(pieces.map((piece) => Buffer.from(piece)))),
  ).toArray();
  return lines.map(({ number, argv }) => [number, argv.message ?? argv]);
}

describe("reading", () => {
  it("splits words as sh does", async () => {
    const text = (alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), maxLength: 5 });
    const piece = fc.oneof(
      text(["a", "é", "=", "\\ ", "\\'", '\\"', "\\\\", "\\$", "\\\n", "#"]),
      text([...'a "\\$#;']).map((inner) => `'${inner}'`),
      text([..."a '#;", '\\"', "\\\\", "\\$", "\\a", "\\\n"]).map((inner) => `"${inner}"`),
      fc.constantFrom(" ", "\t"),
    );
    const lines = fc
      .sample(fc.array(piece), { seed: 7, numRuns: 500 })
      .map((pieces) => `x ${pieces.join("")} `)
      .filter((line) => !/#.*\n/s.test(line));
    const script = lines.map((line) => `printf '%s\\0' ${line}\necho`).join("\n");
    const theirs = String(execFileSync("sh", { input: script }))
      .trimEnd()
      .split("\n");
    const ours = await commandsIn(lines.join("\n"));
    expect(ours.length).toBeGreaterThan(300);
    expect(ours.map(([, words]) => `${words.join("\0")}\0`)).toEqual(theirs);
  });

  it("gives back any quoted words, wherever the input is cut", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.string({ unit: "grapheme" })), fc.nat(), async (words, cut) => {
        const bytes = Buffer.from(`nats x ${shellLine(words)}\r\n`);
        const at = 2 + (cut % (bytes.length - 1));
        expect(await commandsIn(bytes.subarray(0, at), bytes.subarray(at))).toEqual([[1, ["x", ...words]]]);
      }),
      { seed: 7 },
    ));

  const SCRIPT = "# set-up \\\n\nnats pub a.> 'é $X' # why\nkv put \\\n  B k\n";
  it.each([
    ["LF", SCRIPT],
    ["CRLF with a mark", `\uFEFF${SCRIPT.replaceAll("\n", "\r\n")}`],
    ["CR, and no last one", SCRIPT.trimEnd().replaceAll("\n", "\r")],
    ["UTF-16", Buffer.from(`\uFEFF${SCRIPT}`, "utf16le")],
    ["UTF-16 from the big end", Buffer.from(SCRIPT, "utf16le").swap16()],
  ])("reads %s", async (_form, bytes) => {
    expect(await commandsIn(bytes)).toEqual([
      [3, ["pub", "a.>", "é $X"]],
      [4, ["kv", "put", "B", "k"]],
    ]);
  });

  it("names a line that it cannot read, and goes on after it", async () => {
    const text = Buffer.from("pub a 'b\npub a é\n# é\npub a # b \\\npub c\npub d\nstream rm A \\", "latin1");
    expect(await commandsIn(text)).toEqual([
      [1, "a quote is not closed"],
      [2, "it is neither UTF-8 nor UTF-16 text"],
      [4, "a comment cannot go on in the next line"],
      [6, ["pub", "d"]],
      [7, "a backslash continues it, but nothing follows"],
    ]);
  });

  it.each([">", ">>", "2>", "<", "|", "&&", ";"])(
    "takes %s only in quotes, or inside a word",
    async (sign) => {
      const refusal = `"${sign}" needs a shell, and a batch has none`;
      expect(await commandsIn(`sub a ${sign} f\nsub a ${sign}f\nsub '${sign}' a.${sign} # ${sign}`)).toEqual([
        [1, refusal],
        [2, refusal],
        [3, ["sub", sign, `a.${sign}`]],
      ]);
    },
  );

  it("takes a command of almost 4 MiB, and no longer one", async () => {
    const [[, words]] = await commandsIn(`pub a "${'\\"b'.repeat(1_300_000)}"`);
    expect(words[2]).toHaveLength(2_600_000);
    await expect(commandsIn(`${"a".repeat(999)}\\\n`.repeat(5000))).rejects.toThrow(
      "line 1 is over the limit of 4.0 MiB",
    );
  });
});

describe.concurrent("nats batch", () => {
  it("runs a file over one connection, and prints what each command would", async () => {
    const user = await newUser();
    const file = join(tempDirectory(), "setup.nats");
    const puts = Array.from({ length: 30 }, (_, n) => `nats kv put B k${n} "value ${n}"`);
    const rest = [
      "pub S.a one",
      "pub S.b",
      "stream get S 1 --raw",
      "sub --stream S --all --count 2",
      "kv get B k29 --raw",
    ];
    writeFileSync(file, ["kv add B", "s add S --subjects S.> --defaults", ...puts, ...rest].join("\n"));
    const result = await ok(user.nats(`batch ${file} --trace`));
    expect(logins(result)).toBe(1);
    expect(result.stderr).not.toMatch(/warning/i);
    expect(result.stdout).toMatch(/value 28\nvalue 29\none.*S\.b.*value 29$/s);
    expect((await user.info("KV_B")).state.messages).toBe(30);
  });

  it.each([
    ["stream info NONE", 4, /line 3: stream .*NONE/],
    ["stream inof S", 2, /line 3: nats stream has no command "inof"\nDid you mean/],
    ["pub S.a 'open", 2, /line 3: a quote is not closed/],
    ["stream rm S", 2, /line 3: will not delete .* without --force, as a batch cannot ask/],
    ["kv put B key", 2, /line 3: cannot read stdin: a command in a batch has none/],
    ["pub S.a --force-stdin", 2, /line 3: cannot read stdin/],
    ["stream edit S -i", 2, /line 3: a batch cannot start an editor/],
    ["batch", 2, /line 3: nats batch cannot run in a batch/],
    ["server check stream --stream NONE", 2, /line 3: it exited with 2/],
  ])("stops at %s", async (line, code, message) => {
    const user = await newUser();
    await Promise.all([user.addStream("S"), ok(user.nats("kv add B"))]);
    await fails(batch(user, "", "pub -J S.a 1", "", line, "pub -J S.a 2"), code, message);
    expect((await user.info("S")).state.messages).toBe(1);
  });

  it("gives a result for each line with --keep-going --json, and exits as the first failure", async () => {
    const user = await newUser();
    await user.addStream("S");
    const result = await fails(
      batch(
        user,
        "--keep-going --json --trace",
        "kv add B --json",
        "kv get B none",
        `kv put B k '{"a":1}'`,
        "kv get B k --raw",
        "# a comment",
        "pub S.a x --count 2 --password s3cret --nonsense",
        "pub S.a x --count 2",
        "sub --stream S --all --count 2",
      ),
      4,
      /2 of 7 commands failed, on lines 2, 6\n$/,
    );
    const plain = { exit_code: 0, error: null, result: null, items: [], output: null };
    expect(result.lines).toMatchObject([
      { line: 1, command: "kv add", exit_code: 0 },
      { ...plain, line: 2, command: "kv get", exit_code: 4, error: expect.stringContaining("none") },
      { ...plain, line: 3, result: { bucket: "B", key: "k", revision: 1 } },
      { ...plain, line: 4, output: { data: '{"a":1}', encoding: "utf-8" } },
      { ...plain, line: 6, command: null, exit_code: 2, error: "nats publish has no flag --nonsense" },
      { line: 7, command: "publish", exit_code: 0 },
      { ...plain, line: 8, items: [{ seq: 1 }, { seq: 2 }] },
    ]);
    expect(result.stdout + result.stderr).not.toContain("s3cret");
    expect(logins(result)).toBe(1);
  });

  it("fails a line whose output is more than a result holds", async () => {
    const user = await newUser();
    const file = join(tempDirectory(), "big");
    writeFileSync(file, Buffer.alloc(1_000_000));
    await user.addStream("S", { storage: "memory" });
    const lines = [`pub -J S.a --file ${file} --count 70`, "stream view S --raw", "stream state S"];
    const result = await fails(batch(user, "-kj", ...lines), 1, /line 2: it printed more than the 64 MiB/);
    expect(result.lines).toMatchObject([{}, { exit_code: 1, output: null }, { exit_code: 0 }]);
  });

  it("answers each line as it comes, and leaves no subscription behind", async () => {
    const user = await newUser();
    const running = user.start("batch --json", { input: null });
    running.child.stdin.write("sub left.behind --wait 10ms\n");
    await running.shown(/"line":1/);
    await eventually(() =>
      expect(user.connection.request("left.behind", "", { workTime: -59_000 })).rejects.toThrow(
        /nothing answers/,
      ),
    );
    running.child.stdin.end("account info\n");
    expect((await ok(running.ended)).lines).toHaveLength(2);
  });

  it("lets Ctrl-C end the line in hand, and runs no other", async () => {
    const user = await newUser();
    const running = user.start("batch -k", { input: "sub a\nkv add B\n" });
    await running.shown(/Subscribing/);
    running.child.kill("SIGINT");
    await fails(running.ended, 1, /interrupted before line 2/);
    expect((await user.api("STREAM.NAMES")).total).toBe(0);
  });

  it("does not hold a denied publish against later lines", async () => {
    const users = [{ user: "app", password: "p", permissions: { publish: { deny: "secret" } } }];
    const { url } = await startServer({ authorization: { users } });
    const result = await nats(`batch -kj --trace -s ${url} --user app --password p`, {
      input: "pub secret x\npub open x",
    });
    expect(result.lines).toMatchObject([
      { exit_code: 3, error: "not allowed to publish to secret" },
      { exit_code: 0 },
    ]);
    expect(logins(result)).toBe(1);
  });

  it("lends its connection flags, but not to a line that names a server or to a new context", async () => {
    const [one, other] = await Promise.all([newUser(), newUser()]);
    const [home, { host, username, password }] = [tempDirectory(), new URL(one.url)];
    const { username: otherName, password: otherPassword } = new URL(other.url);
    const input = [
      "kv add ONE",
      `kv add TWO -s ${other.url}`,
      `kv add THREE --user ${otherName} --password ${otherPassword}`,
      `context add made -s ${host}`,
      "kv add FOUR",
      `kv ls -s ${host}`,
    ].join("\n");
    const line = `batch -s ${host} --user ${username} --password ${password}`;
    await fails(nats(line, { input, env: { XDG_CONFIG_HOME: home } }), 3, /line 6: /);
    expect((await one.api("STREAM.NAMES")).streams).toEqual(["KV_FOUR", "KV_ONE"]);
    expect((await other.api("STREAM.NAMES")).streams).toEqual(["KV_THREE", "KV_TWO"]);
    expect(readFileSync(join(home, "nats/context/made.json"), "utf8")).not.toContain(password);
  });
});
