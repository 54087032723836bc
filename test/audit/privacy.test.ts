import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { Redactor } from "../../src/lib/audit/redact.js";
import { rewriteJson } from "../../src/lib/audit/rewrite.js";
import { scrub } from "../../src/lib/audit/scrub.js";
import { Connection } from "../../src/lib/client/connection.js";
import { everythingIn, itemsOf, openArchive } from "../support/archives.js";
import { fails, nats, natscli, ok } from "../support/cli.js";
import { tempDirectory, tempFile, tempPath } from "../support/files.js";
import { gathered, gatherLine } from "../support/gather.js";
import { createOperator } from "../support/operator.js";
import { freePort, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { OLD_SERVER, PEER } from "../support/tools.js";

async function connect(options) {
  const connection = await Connection.open(options);
  onTestFinished(() => connection.close());
}

function scrubbed(value, version = "2.12.0") {
  return JSON.parse(
    scrub({ tags: {}, extension: "json", bytes: Buffer.from(JSON.stringify(value)) }, version).bytes,
  );
}

describe("credentials never enter an archive", () => {
  it.for([
    ["the pinned server", process.env.NATS_SERVER_BIN],
    ["2.9", OLD_SERVER],
  ])("from the URLs and the command line of %s", async ([, binary], { skip }) => {
    if (!binary) skip();
    const away = async (scheme) => `${scheme}://u:hunter2@127.0.0.1:${await freePort()}`;
    const [route, gateway, leaf] = await Promise.all(["nats-route", "nats", "nats-leaf"].map(away));
    const server = await startServer(
      ([routePort, gatewayPort]) => ({
        system_account: "SYS",
        accounts: { SYS: { users: [{ user: "sys", password: "hunter2" }] } },
        server_tags: [`backup:${gateway}`],
        cluster: { name: "c", listen: `127.0.0.1:${routePort}` },
        gateway: { name: "c", listen: `127.0.0.1:${gatewayPort}`, gateways: [{ name: "far", url: gateway }] },
        leafnodes: { remotes: [{ url: leaf }] },
      }),
      { binary, args: ["--routes", route] },
    );
    const path = tempPath("a.zip");
    await fails(
      nats(gatherLine(`nats://sys:hunter2@${server.address}`, path, "--no-server-profiles")),
      6,
      "cluster far",
    );
    const everything = await everythingIn(await openArchive(path));
    expect(everything).toContain("backup:nats://xxxxx@127.0.0.1");
    expect(everything).not.toContain("hunter2");
  });

  it("from the command line of a server that does not mask it", () => {
    const cmdline = [
      "nats-server",
      "--pass",
      "a",
      "-auth=b",
      "--routes=nats://u:c@n1,nats://u:d@n2",
      "--cluster",
      "u:e@n0",
      "-p",
      "4222",
    ];
    expect(scrubbed({ cmdline }).cmdline.join(" ")).toBe(
      "nats-server --pass xxxxx -auth=xxxxx --routes=nats://xxxxx@n1,nats://xxxxx@n2 --cluster xxxxx@n0 -p 4222",
    );
  });

  it("from an old server that gives a client's token as its user", () => {
    const reply = { connections: [{ authorized_user: "s3cret" }] };
    expect(scrubbed(reply, "2.10.27").connections[0].authorized_user).toBe("xxxxx");
    expect(scrubbed(reply, "2.10.28")).toEqual(reply);
  });

  it("from a bearer JWT, in operator mode", async () => {
    const operator = createOperator();
    const [sys, bearer] = [
      operator.user("SYS", "root"),
      operator.user("APP", "alice", { bearer_token: true }),
    ];
    const server = await startServer(operator.config);
    await connect({ server: server.url, jwt: bearer.jwt });
    const flags = `--creds ${tempFile("sys.creds", sys.creds)}`;

    const plain = await everythingIn(await gathered(server.url, flags));
    expect(plain).toContain(bearer.publicKey);
    for (const secret of [sys.seed, bearer.jwt.split(".")[2], sys.jwt.split(".")[2]])
      expect(plain).not.toContain(secret);
    const redacted = await everythingIn(await gathered(server.url, `${flags} --redact`));
    for (const personal of [bearer.publicKey, sys.jwt.split(".")[1], "alice"])
      expect(redacted).not.toContain(personal);
  });
});

describe("--redact", async () => {
  const accounts = { ...SYSTEM_CONFIG.accounts, APP: { users: [{ user: "alice", password: "x" }] } };
  const server = await startServer({ ...SYSTEM_CONFIG, accounts });
  const url = `sys:sys@${server.address}`;

  it("replaces addresses, users and client names everywhere, by pseudonyms that last", async () => {
    await connect({ server: `alice:x@${server.address}`, connectionName: "billing-laptop" });
    const path = tempPath("a.zip");
    await ok(nats(gatherLine(url, path, "--redact --timeout 2s")));
    const archive = await openArchive(path);
    expect(await everythingIn(archive)).not.toMatch(/127\.0\.0\.1|alice|billing-laptop/);
    expect(await archive.metadata()).toMatchObject({
      redacted: true,
      user_name: expect.stringMatching(/^user-/),
    });

    const alice = async (from) => {
      const [{ ip, name, authorized_user }] = await itemsOf(
        from,
        { account: "APP", artifact_type: "account_connections" },
        "connections",
      );
      return `${ip} ${name} ${authorized_user}`;
    };
    expect(await alice(await gathered(url))).toBe("127.0.0.1 billing-laptop alice");
    expect(await alice(archive)).toMatch(/^ip-\w{12} client-\w{12} user-\w{12}$/);
    expect(await alice(await gathered(url, "--redact"))).toBe(await alice(archive));
    expect(
      await alice(await gathered(url, "--redact", { env: { XDG_CONFIG_HOME: tempDirectory() } })),
    ).not.toBe(await alice(archive));
  });

  it.skipIf(!PEER)("leaves an archive that natscli can analyse", async () => {
    const outcomes = async (flags) =>
      (await ok(natscli(`audit analyze --json ${(await gathered(url, flags)).path}`))).json.outcomes;
    expect(await outcomes("--redact")).toEqual(await outcomes(""));
  });

  it("finds any address in free text, and leaves times and versions alone", () => {
    const redactor = new Redactor("key");
    const around = fc.constantFrom(
      ["", ""],
      ["nats://", ":4222"],
      ["[", "]:4222"],
      ["from ", "."],
      ["ip:", " - cid:5"],
    );
    fc.assert(
      fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), around, (ip, [before, after]) => {
        fc.pre(!/^[0.:]*$/.test(ip) && !(ip.includes(":") && after === ":4222"));
        expect(redactor.text(before + ip + after)).toBe(before + redactor.text(ip) + after);
        expect(redactor.text(ip)).toMatch(/^ip-\w{12}$/);
      }),
      { numRuns: 1000 },
    );
    const harmless = "2026-01-02T03:04:05.123Z go1.26.8 2.14.0 0.0.0.0 net/http::serve";
    expect(redactor.text(harmless)).toBe(harmless);
  });

  it("rewrites nothing but strings", () => {
    const text =
      '{"a":[1.50,1e+06,18446744073709551615,-0,null],"__proto__":{"isLosslessNumber":"\\"x\\\\"}}';
    expect(String(rewriteJson(Buffer.from(text), (string) => string))).toBe(text);
    fc.assert(
      fc.property(fc.json({ stringUnit: "binary" }), (json) => {
        const marked = rewriteJson(Buffer.from(json), (string) => `!${string}`);
        expect(JSON.parse(rewriteJson(marked, (string) => string.slice(1)))).toEqual(JSON.parse(json));
      }),
    );
  });
});
