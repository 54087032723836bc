import { describe, expect, it } from "vitest";
import { Connection } from "../../src/lib/client/connection.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { relay } from "../support/listeners.js";
import { sandbox, sharedSandbox, startServer } from "../support/servers.js";

/** A stream's whole life, as `user` with `flags`. `owner` is a user of the account that has it. */
async function lifeOfStream(user, flags, owner, { backup = true } = {}) {
  const run = (line) => ok(user.nats(`${line} ${flags}`));
  await run("stream add S --subjects s --defaults");
  await run("consumer add S C --pull --defaults");
  await owner.fill(2, (n) => ["s", `m${n}`]);
  await run("stream edit S -f --max-msgs 9");
  expect((await run("stream view S --raw")).stdout).toBe("m1\nm2\n");
  expect((await run("consumer next S C --raw")).stdout).toBe("m1\n");
  expect((await run("account info -j")).json.jetstream.streams).toBe(1);
  const directory = tempPath("backup");
  if (backup) await run(`backup stream S ${directory}`);
  expect(await owner.info("S.C")).toMatchObject({ ack_floor: { stream_seq: 1 } });
  await run("stream rm S -f");
  if (backup) await run(`backup restore stream ${directory}`);
  expect((await run("stream ls -j")).json).toEqual(backup ? ["S"] : []);
}

const login = (name, more = {}) => [{ user: name, password: name, ...more }];

it("a user of the system account is told why it has no JetStream", async () => {
  const { systemUrl } = await sandbox();
  for (const line of ["stream ls", "stream add S --subjects s --defaults", "kv ls", "export", "sub a --all"])
    await fails(
      nats(`${line} -s ${systemUrl}`),
      4,
      /not enabled for account\n.*The system account never has/,
    );
});

describe("JetStream is reached", () => {
  it("through a domain", async () => {
    const { url, servers } = await sandbox({ leafs: 1 });
    const [hub, leaf] = await Promise.all([userAt(url), userAt(servers[1].url())]);
    await lifeOfStream(hub, "--js-domain leaf1", leaf);
    await fails(hub.nats("stream ls --js-domain nowhere"), 4, 'no JetStream answers in domain "nowhere"');
  });

  it("through an API prefix, from another account", async () => {
    const subjects = ["$JS.ACK.>"];
    const { address } = await startServer({
      jetstream: {},
      accounts: {
        OWNER: {
          jetstream: "enabled",
          users: login("owner"),
          exports: [
            { service: "$JS.API.>", response_type: "Stream" },
            ...subjects.map((service) => ({ service })),
          ],
        },
        GUEST: {
          users: login("guest"),
          imports: [
            { service: { account: "OWNER", subject: "$JS.API.>" }, to: "theirs.>" },
            ...subjects.map((subject) => ({ service: { account: "OWNER", subject } })),
          ],
        },
      },
    });
    const [guest, owner] = await Promise.all([
      userAt(`guest:guest@${address}`),
      userAt(`owner:owner@${address}`),
    ]);
    await lifeOfStream(guest, "--js-api-prefix theirs", owner, { backup: false });
    await fails(guest.nats("stream ls"), 4, /JetStream/);
    expect((await ok(guest.nats("account info -j"))).json).toMatchObject({
      user: { account: "GUEST" },
      jetstream: null,
    });
  });

  it("with an inbox prefix, by a user who may use no other", async () => {
    const permissions = { subscribe: "mine.>", publish: { deny: "$JS.API.STREAM.PURGE.*" } };
    const { address } = await startServer({
      jetstream: {},
      authorization: { users: [...login("own", { permissions }), ...login("admin")] },
    });
    const [user, admin] = [
      { nats: (line) => nats(`-s own:own@${address} ${line}`) },
      await userAt(`admin:admin@${address}`),
    ];
    await lifeOfStream(user, "--inbox-prefix mine", admin);
    await fails(user.nats("stream purge S -f --inbox-prefix mine"), 3, "not allowed to publish");
  });
});

describe("when the answer is lost with the connection", () => {
  const shared = sharedSandbox();

  async function losing(answer) {
    let isArmed = true;
    const wire = await relay(shared.servers[0].port, undefined, (text) => {
      if (!isArmed || !text.includes(answer)) return text;
      isArmed = false;
      for (const socket of wire.sockets) socket.destroy();
    });
    return shared.url.replace(/\d+$/, wire.port);
  }

  it("a purge is not repeated, and a create or a delete is", async () => {
    await ok(nats(`-s ${await losing("stream_create_response")} stream add S --subjects s --defaults`));
    const { stderr } = await fails(
      nats(`-s ${await losing("purge_response")} stream purge S -f --trace`),
      3,
      "may have been done",
    );
    expect(stderr.match(/>>> \S+PURGE/g)).toHaveLength(1);
    await ok(nats(`-s ${await losing("delete_response")} stream rm S -f`));
  });
});

describe("account report", () => {
  const cluster = sharedSandbox({ nodes: 2, accounts: 2 });
  const report = async (line) =>
    (await ok(nats(`-s ${cluster.url} account report ${line} --json --timeout 20s`))).json;

  it("has the account's own connections on every server, past a page of them", async () => {
    const connect = (account, connectionName) =>
      Connection.open({ server: cluster.servers[1].url(account), connectionName, timeout: 60_000 });
    const [busy, foreign, gone] = await Promise.all([
      connect("APP1", "busy"),
      connect("APP2", "foreign"),
      connect("APP1", "gone"),
    ]);
    const crowd = [];
    while (crowd.length < 1025) crowd.push(await connect("APP1", "crowd"));
    for (const subject of ["orders.*", "invoices.*"]) busy.subscribe(subject);
    gone.close();
    await busy.roundTrip();

    const names = async (flags) => (await report(`connections ${flags}`)).map(({ name }) => name);
    expect(await names("--top 0")).toHaveLength(1027);
    expect([
      await names("--top 1"),
      await names("--subject orders.new"),
      await names("--username nobody"),
    ]).toEqual([["busy"], ["busy"], []]);
    expect(await names("--state closed --closed-reason client")).toContain("gone");
    expect((await report("statistics")).map(({ server, conns }) => [server.name, conns])).toEqual([
      ["n1", 1],
      ["n2", 1026],
    ]);
    for (const connection of [busy, foreign, ...crowd]) connection.close();
  });
});
