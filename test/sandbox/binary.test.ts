import { appendFileSync, copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { create } from "tar";
import { describe, expect, it } from "vitest";
import { DIGESTS } from "../../src/lib/sandbox/binary.js";
import { fails, nats, ok } from "../support/cli.js";
import { tempDirectory, writeFile } from "../support/files.js";

const SERVER = process.env.NATS_SERVER_BIN;
const pinned = DIGESTS[`${process.platform}-${process.arch}`];
const isPinnedBuild = createHash("sha256").update(readFileSync(SERVER)).digest("hex") === pinned;

/** A machine whose PATH has only these scripts, and whose npm hands out `binary` as the pinned package. */
async function machine(scripts = {}, binary?) {
  const [bin, cache, registry] = [tempDirectory(), tempDirectory(), tempDirectory()];
  if (binary) {
    mkdirSync(join(registry, "package", "bin"), { recursive: true });
    copyFileSync(binary, join(registry, "package", "bin", "nats-server"));
    await create({ file: join(registry, "p.tgz"), cwd: registry }, ["package"]);
  }
  const npm = binary ? `/bin/cp ${registry}/p.tgz .` : "echo 'npm error network is down' >&2; exit 1";
  for (const [name, script] of Object.entries({ npm, ...scripts }))
    writeFile(join(bin, name), `#!/bin/sh\n${script}`, 0o700);
  const start = (env = {}) =>
    nats(["sandbox", "--", "/bin/sh", "-c", ":"], {
      env: { PATH: bin, XDG_CACHE_HOME: cache, NATS_SERVER_BIN: undefined, ...env },
    });
  const cached = () =>
    readdirSync(cache, { recursive: true })
      .filter((path) => path.endsWith("nats-server"))
      .map((path) => join(cache, path));
  return { bin, start, cached };
}

it("a server on PATH is used, if it is new enough", async () => {
  const recent = await machine();
  symlinkSync(SERVER, join(recent.bin, "nats-server"));
  await ok(recent.start());
  await fails(
    (await machine({ "nats-server": "echo 'nats-server: v2.9.10'" })).start(),
    1,
    /NATS_SERVER_BIN/,
  );
});

it("NATS_SERVER_BIN must name a server, and one that does not start is quoted", async () => {
  const { bin, start } = await machine({
    broken: '[ "$1" = --version ] && echo "nats-server: v2.14.0" || echo "[FTL] out of luck"',
  });
  await fails(start({ NATS_SERVER_BIN: join(bin, "npm") }), 2, "does not run as a nats-server");
  await fails(
    start({ NATS_SERVER_BIN: join(bin, "broken") }),
    1,
    "server n1 did not start: [FTL] out of luck",
  );
});

describe.skipIf(!pinned)("the pinned build", () => {
  it.skipIf(!isPinnedBuild)("is fetched once, with a notice, and again if it was changed", async () => {
    const { start, cached } = await machine({}, SERVER);
    expect((await ok(start())).stderr).toMatch(/third party's build, the npm package @eplightning/);
    expect((await ok(start())).stderr).toBe("");
    appendFileSync(cached()[0], "x");
    expect((await ok(start())).stderr).toContain("Fetching");
  });

  it("is neither kept nor run if its digest is wrong", async () => {
    const { start, cached } = await machine({}, "/bin/sh");
    await fails(start(), 1, "does not have the pinned SHA-256");
    expect(cached()).toEqual([]);
  });

  it("says why it cannot be fetched", async () => {
    await fails((await machine()).start(), 1, "npm error network is down");
  });
});
