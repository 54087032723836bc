import { X509Certificate } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fails, inTerminal, NATS, nats, natscli, ok, run, shellLine, startNats } from "../support/cli.js";
import { tempDirectory, tempFile, writeFile } from "../support/files.js";
import { monitor, sandbox } from "../support/servers.js";
import { hasOpenssl, hasTerminal, PEER } from "../support/tools.js";

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, as in many containers, one that has ended stays as a zombie.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

describe("nats sandbox", () => {
  it.each([
    ["SIGINT", 0],
    ["SIGTERM", 0],
    ["SIGKILL", "SIGKILL"],
  ])("runs until %s, and leaves no process or file", async (signal, code) => {
    const TMPDIR = tempDirectory();
    const running = startNats("sandbox --leafs 1 --accounts 2 --json", { env: { TMPDIR } });
    await running.shown("Press Ctrl-C");
    const { servers, accounts } = JSON.parse(running.stdout());
    expect(servers.map(({ name, pid }) => [name, isRunning(pid)])).toEqual([
      ["n1", true],
      ["leaf1", true],
    ]);
    await ok(nats(`rtt -s ${accounts[1].url}`));

    running.child.kill(signal);
    expect((await running.ended).code).toBe(code);
    await expect
      .poll(() => [readdirSync(TMPDIR), servers.filter(({ pid }) => isRunning(pid))])
      .toEqual([[], []]);
  });

  it.skipIf(!hasTerminal)("prints how to connect, and stops at Ctrl-C", async () => {
    const terminal = inTerminal("sandbox");
    await terminal.answer(/export NATS_URL=nats:\/\/app1:\w+@127.0.0.1[^]*Press Ctrl-C/, "\u0003");
    await ok(terminal.ended);
  });

  it("leaves nothing when interrupted while starting", async () => {
    const TMPDIR = tempDirectory();
    const stuck = tempFile(
      "server",
      '#!/bin/sh\n[ "$1" = --version ] && exec echo "nats-server: v2.14.0"\nexec sleep 100',
      0o700,
    );
    const running = startNats("sandbox", { env: { TMPDIR, NATS_SERVER_BIN: stuck } });
    await expect.poll(() => readdirSync(TMPDIR, { recursive: true }).join()).toContain("n1.log");
    running.child.kill("SIGINT");
    await fails(running.ended, 1, "interrupted");
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  it("refuses a shape past its limits", async () => {
    await fails(nats("sandbox --nodes 30 --clusters 2"), 2, "50 servers at most");
    await fails(nats("sandbox --tls-key dsa"), 2, "rsa2048, rsa4096, ecdsa, ed25519");
  });
});

describe("nats sandbox -- CMD", () => {
  it("hands the command the sandbox and nothing of the user's own connection", async () => {
    const home = tempDirectory();
    writeFile(join(home, "nats", "context.txt"), "prod");
    writeFile(join(home, "git", "config"), "kept");
    const env = {
      XDG_CONFIG_HOME: home,
      TMPDIR: tempDirectory(),
      NATS_CREDS: "/prod.creds",
      NATS_CONTEXT: "prod",
      NATS_TOKEN: "t",
    };
    const rtt = shellLine([...NATS, "rtt"]);
    const script = `${rtt} >&2 && ${rtt} -s "$NATS_SYS_URL" >&2 && cat "$XDG_CONFIG_HOME/git/config" && echo && env; exit 42`;
    const { code, stdout, stderr } = await nats(["sandbox", "--tls", "--", "sh", "-c", script], { env });
    expect(stdout, stderr).toMatch(/^kept\n/);
    expect(stdout.match(/^NATS_(?!PEER|\w*SERVER_BIN)\w+/gm).sort()).toEqual([
      "NATS_CA",
      "NATS_SYS_URL",
      "NATS_URL",
    ]);
    expect([code, readdirSync(env.TMPDIR), readdirSync(join(home, "git"))]).toEqual([42, [], ["config"]]);
  });

  it("passes the command's own flags, and stdin, through", async () => {
    const { stdout } = await ok(
      nats(["sandbox", "--", "sh", "-c", 'echo "$@"; cat', "sh", "-h", "--", "--json", "-h"], {
        input: "in",
      }),
    );
    expect(stdout).toBe("-h -- --json -h\nin");
  });

  it("ends the command and all that it started when interrupted", async () => {
    const TMPDIR = tempDirectory();
    const running = startNats(["sandbox", "--", "sh", "-c", "sleep 100 & echo $!; wait"], {
      env: { TMPDIR },
    });
    await running.shown(/\d+\n/);
    running.child.kill("SIGTERM");
    const { code, stdout } = await running.ended;
    expect([code, readdirSync(TMPDIR), isRunning(Number(stdout))]).toEqual([143, [], false]);
  });

  it("exits 127 if there is no such command", async () => {
    await fails(nats("sandbox -- no-such-command"), 127, "cannot run no-such-command");
  });
});

it("a supercluster is ready when it is handed over, and listens on loopback only", async () => {
  const { servers } = await sandbox({ nodes: 2, clusters: 2, leafs: 1 });
  for (const server of servers.filter(({ isLeaf }) => !isLeaf)) {
    const { host, http_host, cluster, gateway, jetstream } = await monitor(server, "varz");
    expect(new Set([host, http_host, cluster.addr, gateway.host])).toEqual(new Set(["127.0.0.1"]));
    expect(jetstream.meta).toMatchObject({ cluster_size: 4, leader: expect.stringMatching(/^n\d$/) });
  }
});

describe.skipIf(!hasOpenssl || !PEER)("certificates", () => {
  it.each([
    ["rsa2048", "rsa", 2048],
    ["rsa4096", "rsa", 4096],
    ["ecdsa", "ec", undefined],
    ["ed25519", "ed25519", undefined],
  ])("with %s keys satisfy OpenSSL and Go, and so does their OCSP", async (tlsKey, type, bits) => {
    const { caFile, ocspUrl, directory, env } = await sandbox({ tlsKey, ocsp: true });
    const certificate = join(directory, "n1.pem");
    const { publicKey } = new X509Certificate(readFileSync(certificate));
    expect([publicKey.asymmetricKeyType, publicKey.asymmetricKeyDetails.modulusLength]).toEqual([type, bits]);
    await ok(
      run(["openssl", "verify", "-x509_strict", "-purpose", "sslserver", "-CAfile", caFile, certificate]),
    );
    const asked = await ok(
      run([
        "openssl",
        "ocsp",
        "-CAfile",
        caFile,
        "-issuer",
        caFile,
        "-cert",
        certificate,
        "-url",
        ocspUrl,
        "-no_proxy",
        "127.0.0.1",
      ]),
    );
    expect(asked.stdout + asked.stderr).toMatch(/n1.pem: good[^]*Response verify OK/);
    expect((await ok(natscli("account tls --ocsp --no-pem", { env }))).stdout).toMatch(/OCSP: GOOD/);
  });
});
