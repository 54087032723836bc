import { closeSync, existsSync, openSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { beforeAll, describe, expect, it } from "vitest";
import { ArchiveWriter } from "../../src/lib/index.js";
import { fails, inTerminal, NATS, nats, ok, run, shellLine } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { freePort } from "../support/servers.js";
import { hasTerminal } from "../support/tools.js";

const ESCAPE = "\u001B[";
const archive = tempPath("many.zip");

beforeAll(async () => {
  const writer = await ArchiveWriter.create(archive);
  for (let index = 0; index < 3000; index++)
    await writer.add({ cluster: "c", server: `n${index}${ESCAPE}2J`, artifact_type: "health" }, {});
  await writer.close();
});

it.each(["", "-h", "help audit", "audit gather --help", "-s nats://x audit -h gather"])(
  "nats %s prints help",
  async (line) => {
    const { stdout, stderr } = await ok(nats(line));
    expect(stdout).toMatch(/USAGE[^]*EXAMPLES/);
    expect(stdout + stderr).not.toContain(ESCAPE);
  },
);

describe("an error", () => {
  it("is one line and a way out, on stderr", async () => {
    expect(await nats("audit gahter")).toEqual({
      code: 2,
      stdout: "",
      stderr: 'nats: error: nats audit has no command "gahter"\nDid you mean "nats audit gather"?\n',
    });
  });

  it("in a flag's value names the flag", async () => {
    await fails(
      nats("audit gather --concurrency 0"),
      2,
      'error: --concurrency: "0" is not a whole number from 1 to 1024\n',
    );
  });

  it("has a stack only with --trace, and a secret never", async () => {
    const line = `rtt -s nats://me:hunter2@127.0.0.1:${await freePort()} --token hunter2`;
    const [plain, traced, mistyped] = await Promise.all([
      nats(line),
      nats(`${line} --trace`),
      nats(`${line} --jsno`),
    ]);
    expect(plain.stderr).not.toMatch(/^ +at /m);
    expect(traced.stderr).toMatch(/^ +at /m);
    expect(JSON.stringify([plain, traced, mistyped])).not.toContain("hunter2");
  });
});

describe("output", () => {
  const query = shellLine([...NATS, "audit", "query", archive, "--json"]);

  it("ends quietly when its pipe closes", async () => {
    const { stdout, stderr } = await run(["sh", "-c", `(${query}; echo "exit $?" >&2) | head -1`]);
    expect([stdout, stderr]).toEqual(["[\n", "exit 0\n"]);
  });

  it("arrives whole through a pipe that is read late", async () => {
    expect(
      (await run(["sh", "-c", `${query} | (read first; echo "$first"; sleep 0.5; cat)`])).json,
    ).toHaveLength(3000);
  });

  it.skipIf(!existsSync("/dev/full"))("that cannot be written is a failure", () => {
    const full = openSync("/dev/full", "w");
    const { status, stderr } = spawnSync(NATS[0], [NATS[1], "--version"], {
      stdio: ["ignore", full, "pipe"],
    });
    closeSync(full);
    expect([status, String(stderr)]).toEqual([
      1,
      "nats: error: cannot write the output: no space left on device\n",
    ]);
  });

  it.skipIf(!hasTerminal)(
    "has colour on a terminal, unless NO_COLOR is set, and never a stranger's escapes",
    async () => {
      const show = async (env) =>
        (await ok(inTerminal(`audit query ${archive} --server-name n7*`, { env }).ended)).stdout;
      const [colored, plain] = await Promise.all([show({}), show({ NO_COLOR: "1" })]);
      expect(colored).toContain(`${ESCAPE}1m`);
      expect(plain).toContain("n7\\u001b[2J");
      expect(plain).not.toContain(ESCAPE);
    },
  );

  it("takes its look from --colors", async () => {
    expect((await ok(nats(`audit query ${archive} --colors double`))).stdout).toContain("╔");
    await fails(nats(`audit query ${archive} --colors pink`), 2, '"pink" is not a color scheme');
  });
});

it("never takes an argument from stdin", async () => {
  await fails(nats("audit info", { input: archive }), 2, "needs the argument ARCHIVE");
});

it("warns of a connection flag that a command has no use for", async () => {
  expect((await ok(nats(`audit info ${archive} --tlsfirst`))).stderr).toContain(
    "--tlsfirst has no effect on nats audit info",
  );
});

it("runs for a user who has no passwd entry, no SHELL and no HOME", async () => {
  const preload = tempFile(
    "nobody.cjs",
    `const os = require("node:os");
     os.userInfo = () => { throw new Error("uv_os_get_passwd returned ENOENT"); };
     os.homedir = () => process.env.HOME ?? os.userInfo();
     require("node:module").syncBuiltinESMExports();`,
  );
  const env = {
    SHELL: undefined,
    HOME: undefined,
    XDG_CONFIG_HOME: undefined,
    NODE_OPTIONS: `--require ${preload}`,
  };
  expect((await ok(nats("context ls --json", { env }))).json).toEqual([]);
  // Parts of oclif are loaded only for these.
  await fails(nats("kv get B k --raw --json", { env }), 2, /cannot go with/);
  await ok(nats("kv get --help", { env }));
});
