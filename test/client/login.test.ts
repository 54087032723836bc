import { describe, expect, it } from "vitest";
import { fails, nats, ok } from "../support/cli.js";
import { SAVED_AS, tempFile } from "../support/files.js";
import { createOperator, newUserKey } from "../support/operator.js";
import { monitor, startServer } from "../support/servers.js";
import { eventually } from "../support/wait.js";

const PASSWORD = "p@ss/w:rd";
const key = newUserKey();
const operator = createOperator();
const alice = operator.user("APP", "alice");

const [byUser, byToken, byJwt] = await Promise.all([
  startServer({
    authorization: {
      users: [
        { user: "bob", password: PASSWORD },
        { nkey: key.publicKey },
        { user: "narrow", password: "x", permissions: { subscribe: "replies.>" } },
      ],
    },
  }),
  startServer({ authorization: { token: "s3cret" } }),
  startServer(operator.config),
]);

let serial = 0;

/** Who the server says has logged in. */
async function loginAs(server, line, env = {}) {
  const name = `test-${++serial}`;
  await ok(nats(`rtt 1 --connection-name ${name} ${line}`, { env: { NATS_URL: server.url, ...env } }));
  const closed = async () => (await monitor(server, "connz?state=closed&auth=true")).connections;
  return eventually(async () => (await closed()).find((each) => each.name === name).authorized_user);
}

describe.concurrent("logging in", () => {
  it.each([
    ["flags", `--user bob --password ${PASSWORD}`, {}],
    ["variables", "", { NATS_USER: "bob", NATS_PASSWORD: PASSWORD }],
    ["the URL", `-s nats://bob:${encodeURIComponent(PASSWORD)}@${byUser.address}`, {}],
    ["a URL without a scheme or escapes", `-s bob:${PASSWORD}@${byUser.address}`, {}],
    [
      "flags, over the URL of a variable",
      `--user bob --password ${PASSWORD}`,
      { NATS_URL: `nats://x:y@${byUser.address}` },
    ],
    ["a reference", "--user bob --password env://VAULT", { VAULT: PASSWORD }],
  ])("with a user and password from %s", async (_name, line, env) => {
    expect(await loginAs(byUser, line, env)).toBe("bob");
  });

  it.each([
    ["--token s3cret", {}],
    ["--user s3cret", {}],
    [`-s nats://s3cret@${byToken.address}`, {}],
    ["", { NATS_TOKEN: "s3cret" }],
  ])("with a token: %s %j", async (line, env) => {
    await ok(nats(`rtt 1 ${line}`, { env: { NATS_URL: byToken.url, ...env } }));
  });

  it("with an NKey", async () => {
    expect(await loginAs(byUser, `--nkey ${tempFile("user.nk", `${key.seed}\n`)}`)).toBe(key.publicKey);
  });

  it.each(Object.entries(SAVED_AS))("with a credentials file saved with %s", async (_name, save) => {
    expect(await loginAs(byJwt, `--creds ${tempFile("alice.creds", save(alice.creds))}`)).toBe(
      alice.publicKey,
    );
  });

  it("with a JWT and its seed, given or in files", async () => {
    expect(await loginAs(byJwt, "", { NATS_JWT: alice.jwt, NATS_SEED: alice.seed })).toBe(alice.publicKey);
    const files = `--jwt ${tempFile("a.jwt", alice.jwt)} --seed ${tempFile("a.nk", alice.seed)}`;
    expect(await loginAs(byJwt, files)).toBe(alice.publicKey);
  });

  it("with a bearer JWT alone", async () => {
    const bearer = operator.user("APP", "bearer", { bearer_token: true });
    expect(await loginAs(byJwt, `--jwt ${bearer.jwt}`)).toBe(bearer.publicKey);
  });

  it("as a user who may hear replies only under one prefix", async () => {
    const line = `account info -s ${byUser.url} --user narrow --password x`;
    await fails(nats(line), 3, /not allowed to subscribe to replies at _INBOX[^]*--inbox-prefix/);
    await ok(nats(`${line} --inbox-prefix replies`));
  });

  it("at the next server, when the first refuses", async () => {
    const { json } = await ok(
      nats(`context info --connect --json -s ${byUser.url},${byToken.url} --token s3cret`),
    );
    expect(json.connection).toBe("OK");
  });
});

describe.concurrent("a refusal", () => {
  it.each([
    ["no login", `-s ${byUser.url}`],
    ["a wrong password", `-s ${byUser.url} --user bob --password hunter2`],
    ["a wrong token", `-s ${byToken.url} --token hunter2`],
    ["another user's seed", `-s ${byJwt.url} --jwt ${alice.jwt} --seed ${key.seed}`],
  ])("of %s names the stage, and no secret", async (_name, line) => {
    const result = await fails(
      nats(`rtt --trace ${line}`),
      3,
      "authentication failed: authorization violation",
    );
    expect(JSON.stringify(result)).not.toMatch(new RegExp(`hunter2|${key.seed}|${alice.jwt}`));
  });

  const damaged = alice.seed.slice(0, -4) + (alice.seed.endsWith("AAAA") ? "BBBB" : "AAAA");
  it.each([
    ["--creds /no/such.creds", "cannot read credentials file /no/such.creds: no such file"],
    [`--creds ${tempFile("a.creds", alice.seed)}`, "a.creds holds no JWT"],
    [`--creds ${tempFile("a.creds", alice.jwt)}`, "a.creds holds no user seed"],
    [`--nkey ${tempFile("a.nk", damaged)}`, "a.nk holds a damaged seed"],
    ["--password x", "a password needs a user"],
    ["--creds a --nkey b", "only one of creds, nkey and jwt"],
    ["--token env://UNSET", "the variable UNSET is not set"],
  ])("of bad input comes before dialling: %#", async (line, message) => {
    await fails(nats(`rtt -s ${byJwt.url} ${line}`), 2, message);
  });
});
