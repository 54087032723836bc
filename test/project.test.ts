import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { checkReference, CHECKS_PATH } from "../scripts/check-reference.js";
import { reference, REFERENCE_PATH } from "../scripts/reference.js";
import { ok, ROOT, run } from "./support/cli.js";
import { tempDirectory } from "./support/files.js";

it("the references of commands and checks are current; `npm run docs` renews them", async () => {
  expect(readFileSync(REFERENCE_PATH, "utf8")).toBe(await reference());
  expect(readFileSync(CHECKS_PATH, "utf8")).toBe(checkReference());
});

it("every link in the docs leads to a file", () => {
  const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
  const targets = pages.flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
      join(ROOT, dirname(page), target),
    ),
  );
  expect(targets.length).toBeGreaterThan(pages.length);
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

it("the library exports what it promises, and no more", async () => {
  const list = 'console.log(JSON.stringify(Object.keys(await import("natsops"))))';
  expect((await ok(run([process.execPath, "--input-type=module", "-e", list], { cwd: ROOT }))).json).toEqual([
    "ArchiveError",
    "ArchiveReader",
    "ArchiveWriter",
    "MultipleMatchesError",
    "NatsopsError",
    "NoMatchError",
    "gather",
    "inspectTls",
    "startSandbox",
  ]);
});

it("the demo runs, whatever connection the user has set", async () => {
  const env = { TMPDIR: tempDirectory(), NATS_CONTEXT: "missing", NATS_CREDS: "/missing" };
  const { stdout } = await ok(run([process.execPath, join(ROOT, "scripts", "demo.js")], { env }));
  expect(stdout.match(/# OCSP: GOOD|│ OK .*│ good/g)).toHaveLength(4);
  expect(stdout).toContain("15,000 expected, 0 lost");
  expect(stdout).toContain("Captured 3 servers, 4 accounts and 2 streams");
  expect(stdout).toMatch(/ORDERS on n3: 95 of at most 100 messages/);
  expect(stdout).toMatch(
    /\[WARN\] \[CONSUMER_107\][^]*\[WARN\] \[JETSTREAM_003\][^]*\[FAIL\] \[SERVER_110\].*\n.* n3/,
  );
  expect(readFileSync(stdout.trimEnd().split("\n").at(-1), "utf8")).toContain("Server disappeared");
});
