import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fails, inTerminal, nats, natscli, ok, words } from "../support/cli.js";
import { SAVED_AS, tempDirectory, tempFile, writeFile } from "../support/files.js";
import { createOperator } from "../support/operator.js";
import { freePort, startServer } from "../support/servers.js";
import { hasTerminal, PEER } from "../support/tools.js";

const operator = createOperator();
const alice = operator.user("APP", "alice");
const [server, byJwt] = await Promise.all([
  startServer({ authorization: { user: "bob", password: "hunter2" } }),
  startServer(operator.config),
]);
const BOB = { url: server.url, user: "bob", password: "hunter2" };

/** A user with these contexts, the first of them selected. */
function userWith(contexts = {}) {
  const home = tempDirectory();
  const env = { XDG_CONFIG_HOME: home, HOME: home };
  const pathOf = (name) => join(home, "nats", "context", `${name}.json`);
  const selection = join(home, "nats", "context.txt");
  for (const [name, content] of Object.entries(contexts).reverse()) {
    writeFile(pathOf(name), content.constructor === Object ? JSON.stringify(content) : content);
    writeFile(selection, name);
  }
  return {
    home,
    env,
    pathOf,
    nats: (line, more = {}) => nats(line, { env: { ...env, ...more }, cwd: home }),
    natscli: (line) => natscli(line, { env, cwd: home }),
    stored: (name) => JSON.parse(readFileSync(pathOf(name), "utf8")),
    selected: () => (existsSync(selection) ? readFileSync(selection, "utf8") : undefined),
  };
}

describe.concurrent("contexts", () => {
  it("are added, selected, copied, listed and removed", async () => {
    const user = userWith();
    expect((await ok(user.nats("context ls --json"))).json).toEqual([]);
    await ok(user.nats(`context add a -s ${server.url} --user bob --password hunter2 --select`));
    expect(statSync(user.pathOf("a")).mode & 0o777).toBe(0o600);
    await ok(user.nats("rtt"));

    await ok(user.nats("context copy a b --description second"));
    await fails(user.nats("context copy a b"), 1, 'context "b" already exists');
    expect(user.stored("b")).toEqual({ ...user.stored("a"), description: "second" });
    await ok(user.nats("context select b"));
    expect((await ok(user.nats("context ls"))).stdout).toMatch(/│ a +│[^]*│ b\* +│.*second/);
    await ok(user.nats("context previous"));
    expect(user.selected()).toBe("a");

    await fails(user.nats("context rm a"), 2, "without --force");
    await ok(user.nats("context rm a -f"));
    expect([user.selected(), (await ok(user.nats("context ls --names"))).stdout]).toEqual([undefined, "b\n"]);
  });

  it("may name a file that is not there yet, with a warning", async () => {
    const { stderr } = await ok(userWith().nats(`context add a -s ${server.url} --creds /no/such.creds`));
    expect(stderr).toBe("nats: warning: there is no file /no/such.creds\n");
  });

  it("can be unselected", async () => {
    const user = userWith({ a: BOB });
    expect((await ok(user.nats("context unselect -j"))).json).toEqual({ unselected: "a" });
    await fails(user.nats("context info"), 4, "no context is selected");
  });

  it("keep what they had, and keys that we do not know, while an empty flag clears", async () => {
    const user = userWith({
      a: '{"url":"n1","inbox_prefix":"x","jetstream_domain":"d","future":{"max":18446744073709551615}}',
    });
    await ok(user.nats("context add a --js-domain= --tlsca ca.pem"));
    expect(user.stored("a")).toMatchObject({
      url: "n1",
      inbox_prefix: "x",
      jetstream_domain: "",
      ca: join(user.home, "ca.pem"),
    });
    expect(readFileSync(user.pathOf("a"), "utf8")).toContain("18446744073709551615");
  });

  it("lose to variables, which lose to flags, and info says so", async () => {
    const user = userWith({
      a: {
        url: "from-context",
        user: "context",
        password: "hunter2",
        inbox_prefix: "c",
        jetstream_domain: "c",
      },
    });
    const [line, env] = [
      "context info -s from-flag --js-domain=",
      { NATS_URL: "from-variable", NATS_USER: "variable" },
    ];
    const { json } = await ok(user.nats(`${line} --json`, env));
    expect(json).toMatchObject({
      url: "from-flag",
      user: "variable",
      inbox_prefix: "c",
      jetstream_domain: "",
    });
    expect(json.sources).toEqual({
      url: "flag",
      user: "variable",
      password: "context",
      inbox_prefix: "context",
    });
    expect((await ok(user.nats(line, env))).stdout).toMatch(
      /from-flag \(flag --server\)[^]*variable \(variable NATS_USER\)/,
    );
  });

  it("give way to another kind of login", async () => {
    await ok(userWith({ a: BOB }).nats(`rtt -s ${byJwt.url} --creds ${tempFile("a.creds", alice.creds)}`));
  });

  it("are chosen by flag, variable or path, or set aside", async () => {
    const user = userWith({ wrong: { ...BOB, password: "no" }, right: BOB });
    await ok(user.nats("rtt --context right", { NATS_CONTEXT: "wrong" }));
    await ok(user.nats("rtt", { NATS_CONTEXT: "right" }));
    await ok(user.nats(`rtt --context ${user.pathOf("right")}`));
    expect((await ok(user.nats("context info --no-context -s n1 -j"))).json.user).toBe("");
  });

  it("never show a secret", async () => {
    const secrets = {
      url: "nats://u:hunter2@n1",
      password: "hunter2",
      token: "hunter2",
      socks_proxy: "u:hunter2@p",
      user_jwt: alice.jwt,
      user_seed: alice.seed,
      future: "hunter2",
    };
    const user = userWith({ a: { user: "u", ...secrets } });
    const lines = ["info", "info -j", "ls", "ls -j", "select a", "copy a b -j", "validate"];
    const shown = JSON.stringify(await Promise.all(lines.map((line) => user.nats(`context ${line}`))));
    expect(shown).toContain("xxxxx");
    expect(shown).not.toMatch(new RegExp(`hunter2|${alice.seed}|${alice.jwt}`));
  });

  it("can embed their credentials, or find them under ~", async () => {
    const user = userWith({ tilde: { url: byJwt.url, creds: "~/a.creds" } });
    writeFile(join(user.home, "a.creds"), alice.creds);
    await ok(user.nats("rtt"));
    await ok(user.nats("context copy tilde embedded --embed --select"));
    writeFile(join(user.home, "a.creds"), "");
    await ok(user.nats("rtt"));
  });

  it("get credentials from nsc and 1Password", async () => {
    const user = userWith({
      nsc: { nsc: "nsc://op/APP/alice" },
      op: { url: byJwt.url, creds: "op://vault/alice/creds" },
    });
    const creds = tempFile("a.creds", alice.creds);
    const profile = JSON.stringify({ user_creds: creds, operator: { service: [byJwt.url] } });
    writeFile(
      join(user.home, "nsc"),
      `#!/bin/sh\n[ "$*" = "generate profile nsc://op/APP/alice" ] && echo '${profile}'`,
      0o700,
    );
    writeFile(
      join(user.home, "op"),
      `#!/bin/sh\n[ "$*" = "read op://vault/alice/creds" ] && cat ${creds}`,
      0o700,
    );
    const { json } = await ok(
      user.nats("context validate --connect -j", { PATH: `${user.home}:${process.env.PATH}` }),
    );
    expect(json.map(({ ok }) => ok)).toEqual([true, true]);
  });

  it.each(Object.entries(SAVED_AS))("read the same with %s", async (_name, save) => {
    const user = userWith({ a: save(`${JSON.stringify({ ...BOB, description: "Zürich" }, null, 2)}\n`) });
    writeFile(join(user.home, "nats", "context.txt"), save("a\n"));
    expect((await ok(user.nats("context info --connect -j"))).json).toMatchObject({
      description: "Zürich",
      connection: "OK",
    });
  });

  it("are validated with their files, and on request their servers", async () => {
    const user = userWith({
      good: BOB,
      lost: { url: "n1", creds: "/no/such" },
      down: { url: `127.0.0.1:${await freePort()}` },
    });
    const failing = async (line) =>
      (await fails(user.nats(line), 7, "failed validation")).json.flatMap(({ name, ok }) => (ok ? [] : name));
    expect(await failing("context validate -j")).toEqual(["lost"]);
    expect(await failing("context validate -j --connect")).toEqual(["down", "lost"]);
  });
});

describe.concurrent("a context that is missing or broken is an error, not localhost", () => {
  it.each([
    ["a syntax error", '{\n"url": "n1",,}', /a\.json: invalid JSON at line 2, column 13/],
    ["an empty file", "", "invalid JSON at line 1"],
    ["a list", "[]", "is not a context"],
    ["a wrong type", '{"url":4222}', '"url" must be a string'],
    ["a misspelt key", '{"ulr":"n1"}', 'unknown key "ulr"'],
  ])("%s", async (_name, content, message) => {
    await fails(userWith({ a: content }).nats("rtt"), 2, message);
  });

  it("a name that does not exist", async () => {
    const user = userWith({ prod: BOB });
    await fails(user.nats("rtt --context prdo"), 4, 'there is no context "prdo"\nDid you mean "prod"?');
    writeFile(join(user.home, "nats", "context.txt"), "gone");
    await fails(user.nats("rtt"), 4, /no context "gone"\n.*unselect/);
  });

  it("a name that leads out of the directory", async () => {
    await fails(userWith().nats("context add ../x"), 2, "cannot name a context");
  });

  it("the others are still listed", async () => {
    expect(
      (await fails(userWith({ a: "{", b: BOB }).nats("context ls --names"), 6, '"a" is broken')).stdout,
    ).toBe("b\n");
  });
});

describe.concurrent("context edit", () => {
  const editor = (script) => ({
    EDITOR: tempFile("editor", `#!/bin/sh\nsed '${script}' "$1" >"$1.new" && mv "$1.new" "$1"`, 0o700),
  });

  it("saves the change, with digits as text, and keeps unknown keys", async () => {
    const user = userWith({ a: { ...BOB, future: { list: [1] } } });
    await ok(user.nats("context edit a", editor("s/hunter2/0123/")));
    expect(user.stored("a")).toMatchObject({ ...BOB, password: "0123", future: { list: [1] } });
  });

  it("refuses a slip, and loses neither the context nor the edits", async () => {
    const user = userWith({ a: BOB });
    const { stderr } = await fails(
      user.nats("context edit a", { ...editor("s/^user:/usr:/"), TMPDIR: user.home }),
      2,
      'did you mean "user"?',
    );
    expect(readFileSync(/are in (.*)/.exec(stderr)[1], "utf8")).toContain("usr: bob");
    expect(user.stored("a")).toEqual(BOB);
  });
});

describe.skipIf(!hasTerminal).concurrent("on a terminal", () => {
  it("select offers a list", async () => {
    const user = userWith({ a: BOB, b: BOB });
    const terminal = inTerminal("context select", user);
    await terminal.answer("Select a context", "\u001B[B\r");
    await ok(terminal.ended);
    expect(user.selected()).toBe("b");
  });

  it.each([
    ["y\r", 0, false],
    ["\r", 1, true],
    ["\u0003", 1, true],
  ])("rm asks first: %j", async (keys, code, isKept) => {
    const user = userWith({ a: BOB });
    const terminal = inTerminal("context rm a", user);
    await terminal.answer('Really delete the selected context "a"?', keys);
    expect([(await terminal.ended).code, existsSync(user.pathOf("a"))]).toEqual([code, isKept]);
  });
});

describe.skipIf(!PEER).concurrent("beside natscli", () => {
  const creds = tempFile("a.creds", alice.creds);

  it.each([
    `-s ${server.url} --user bob --password hunter2 --inbox-prefix in --js-domain d --description text`,
    `-s ${byJwt.url} --creds ${creds} --js-api-prefix api --js-event-prefix events --colors blue`,
    `-s ${byJwt.url} --jwt ${alice.jwt} --seed ${alice.seed}`,
    `-s ${byJwt.url} --creds ${creds} --embed`,
  ])("each tool writes the same file, and connects with the other's: %#", async (flags) => {
    const user = userWith();
    await ok(user.nats(["context", "add", "ours", ...words(flags)]));
    await ok(user.natscli(["context", "add", "theirs", "--select", ...words(flags)]));
    expect({ ...user.stored("ours"), name: "" }).toEqual({
      ...user.stored("theirs"),
      name: "",
      tls_insecure: false,
    });
    await ok(user.nats("rtt"));
    await ok(user.nats("context select ours"));
    await ok(user.natscli("pub hello world"));
    await ok(user.natscli("context previous"));
    expect(user.selected()).toBe("theirs");
  });
});
