// Installs the working tree as docs/install.md says, and uses it from elsewhere.
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { once } from "../../src/lib/values/once.js";
import { ok, ROOT, run, words } from "../support/cli.js";
import { tempDirectory, writeFile } from "../support/files.js";

const INSTALL = words("npm install --prefer-offline --no-audit --no-fund");
const STRICT = words("--strict --module nodenext --lib es2023 --types node");
const read = (...path) => readFileSync(join(...path), "utf8");

async function gitUrl() {
  const repository = tempDirectory();
  const git = (line) => ok(run(["git", `--git-dir=${repository}`, `--work-tree=${ROOT}`, ...words(line)]));
  await ok(run(["git", "init", "--bare", repository]));
  await git("add --all");
  await git("-c user.name=test -c user.email=test@example.com -c commit.gpgSign=false commit -qnm tree");
  return `git+${pathToFileURL(repository)}`;
}

async function tarball() {
  const directory = tempDirectory();
  const { stdout } = await ok(run(["npm", "pack", "--pack-destination", directory], { cwd: ROOT }));
  return join(directory, stdout.trim().split("\n").at(-1));
}

/** Gives the directory of the programs. */
async function installGlobally(source) {
  const prefix = tempDirectory();
  await ok(run([...INSTALL, "--global", "--prefix", prefix, source], { cwd: tempDirectory() }));
  return join(prefix, "bin");
}

async function expectWorkingCommands(bin) {
  const cwd = tempDirectory();
  const env = { PATH: bin + delimiter + process.env.PATH, XDG_CONFIG_HOME: cwd };
  const script = join(ROOT, "test/install/smoke.sh");
  await ok(run([join(bin, "nats"), "sandbox", "--tls", "--", "sh", script], { cwd, env }));
  expect(JSON.parse(read(cwd, "analysis.json")).checks).toContainEqual(
    expect.objectContaining({ outcome_string: "PASS" }),
  );
  expect(read(cwd, "report.html")).toContain("<script");
  expect(JSON.parse(read(cwd, "tls.json")).ok).toBe(true);
  expect(JSON.parse(read(cwd, "bench.json")).threads).toBe(2);
  expect(read(cwd, "completion.zsh")).toMatch(/^#compdef nats natsops/);
}

async function expectWorkingLibrary(project) {
  copyFileSync(join(ROOT, "test/install/consumer.ts"), join(project, "consumer.mts"));
  // The only types that a user brings.
  mkdirSync(join(project, "node_modules/@types"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/@types/node"), join(project, "node_modules/@types/node"));
  await ok(run([join(ROOT, "node_modules/.bin/tsc"), ...STRICT, "consumer.mts"], { cwd: project }));
  const { json } = await ok(run([process.execPath, "consumer.mjs"], { cwd: project }));
  expect(json).toEqual({ gaps: [], ok: true, servers: ["n1"] });
}

describe.concurrent("npm installs", () => {
  const packed = once(tarball);

  it("from git, globally", async () => {
    await expectWorkingCommands(await installGlobally(await gitUrl()));
  });

  it("the tarball, globally", async () => {
    await expectWorkingCommands(await installGlobally(await packed()));
  });

  it("the tarball as a project's dependency, with types", async () => {
    const project = tempDirectory();
    writeFile(join(project, "package.json"), "{}");
    await ok(run([...INSTALL, await packed()], { cwd: project }));
    await expectWorkingLibrary(project);
  });
});
