import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { answer } from "../../../src/lib/cli/completion/shells.js";
import { loadConfig } from "../../../src/lib/cli/config.js";
import { buildTree, commandLineOf } from "../../../src/lib/cli/tree.js";
import { nats, ok } from "../../support/cli.js";
import { tempDirectory, tempFile, writeFile } from "../../support/files.js";
import { listen } from "../../support/listeners.js";
import { freePort, sharedSandbox, withJetStream } from "../../support/servers.js";

const config = await loadConfig();
const home = tempDirectory();
const env = {
  HOME: home,
  XDG_CONFIG_HOME: home,
  NATS_COMPLETION_TIMEOUT: "1h",
};
const context = (name, fields) => writeFile(join(home, `nats/context/${name}.json`), JSON.stringify(fields));

const servers = sharedSandbox();
beforeAll(async () => {
  context("down", { url: `nats://127.0.0.1:${await freePort()}` });
  writeFile(join(home, "nats/context.txt"), "down");
  context("up", { url: servers.url });
  env.URL = servers.url;
  await withJetStream(servers.url, async ({ addStream, addConsumer }) => {
    const names = ["ORDERS", "$URL", "KV_CONFIG", "OBJ_FILES", "--force", "e\u001b[2J"];
    for (const [n, name] of names.entries()) await addStream({ name, subjects: [`s${n}`] });
    await addConsumer("ORDERS", "SHIP");
    await addConsumer("$URL", "ODD");
  });
});

/** The kind of paths, or the words that match. `▮` is the cursor, unless that is at the end. */
async function offered(line) {
  const [start, end = ""] = line.split("▮");
  const { kind, head, candidates } = (await answer(config, "zsh", `${start}\0${start}${end}`, env))
    .suggestions;
  const words = candidates.map(({ word }) => head + word);
  return kind === "words" ? words.filter((word) => word.startsWith(start.split(" ").at(-1))).join(" ") : kind;
}

it("every command, and each of its flags, is offered", async () => {
  const everyNode = (node) => [node, ...node.children.flatMap(everyNode)];
  for (const node of everyNode(buildTree(config))) {
    const [typed, expected] = node.command
      ? ["--", Object.values(node.command.flags).flatMap(({ name, hidden }) => (hidden ? [] : `--${name}`))]
      : ["", node.children.map(({ words }) => words.at(-1))];
    const words = (await offered(`${commandLineOf(node)} ${typed}`)).split(" ");
    expect(words, commandLineOf(node)).toEqual(expect.arrayContaining(expected));
  }
});

it.each([
  ["nats str", "stream"],
  ["nats ctx", "ctx"],
  ["nats s c step", "step-down"],
  ["nats help stream pur", "purge"],
  ["nats --user stream --tlsfirst kv wat", "watch"],
  ["NATS_USER=a nats 2>&1 kv > out wat", "watch"],
  ["nats --password $(pass show nats) kv wat", "watch"],
  ["nats kv \\\n wat", "watch"],
  ["nats nonsense ", ""],
  ["nats --ver", "--version"],
  ["nats stream --for", ""],
  ["nats stream rm --mistyped --for", "--force"],
  ["nats stream rm -f", "-f"],
  ["nats stream add --no-allow-d", "--no-allow-direct"],
  ["nats --dom", "--domain"],
  ["nats pub -- --", ""],
  ["nats stream add --storage ", "file memory"],
  ["nats audit analyze --fail-on=n", "--fail-on=never"],
  ["nats --colors r", "rounded red"],
  ["nats completion ", "bash zsh fish"],
  ["nats --creds ", "files"],
  ["nats audit diff a.zip ", "files"],
  ["nats audit analyze a.zip b.zip ", "files"],
  ["nats audit gather -jo ", "files"],
  ["nats object put FILES ", "files"],
  ["nats kv get CONFIG key >", "files"],
  ["nats --context ./", "files"],
  ["nats stream backup ORDERS ", "directories"],
  ["nats pub subject ", ""],
])("%j offers %j", async (line, expected) => {
  expect(await offered(line)).toBe(expected);
});

describe("names", () => {
  it.each([
    ["nats --context ", "down up"],
    ["nats ctx rm ", "down up"],
    ["nats ctx copy down ", ""],
    ["nats s info ", ""],
    ["nats --context up s info ", "$URL ORDERS"],
    ["nats --context ~/nats/context/up.json s info O", "ORDERS"],
    ['nats s info O▮ --server="${URL}"', "ORDERS"],
    ["nats -s$URL s info -a ", "$URL KV_CONFIG OBJ_FILES ORDERS"],
    ["nats -s $URL s info K", "KV_CONFIG"],
    ["nats -s $URL s info -- -", "--force"],
    ["nats -s $URL --js-domain elsewhere s info ", ""],
    ["nats -s $URL s add ", ""],
    ["nats -s $URL s add COPY --mirror O", "ORDERS"],
    ["nats -s $URL s copy O", "ORDERS"],
    ["nats -s $URL c info ORDERS ", "SHIP"],
    ["nats -s $URL c copy ORDERS ", "SHIP"],
    ["nats -s $URL c info '$URL' ", "ODD"],
    ["nats -s $URL c info MISSING ", ""],
    ["nats -s $URL bench js fetch --consumer ▮ --stream ORDERS", "SHIP"],
    ["nats -s $URL bench kv get --bucket=", "--bucket=CONFIG"],
    ["nats -s $URL kv get ", "CONFIG"],
    ["nats -s $URL obj get ", "FILES"],
    ["nats -s $URL audit query a.zip --stream ", ""],
  ])("%j offers %j", async (line, expected) => {
    expect(await offered(line)).toBe(expected);
  });

  const asked = (input, more) =>
    ok(nats("completion bash --suggest --json", { input, env: { ...env, ...more } }));

  it("gives up on a silent server, whatever the line's own timeout", async () => {
    const { address } = await listen();
    const { json, stderr } = await asked(`nats -s ${address} --timeout 1h s info `, {
      NATS_COMPLETION_TIMEOUT: undefined,
    });
    expect([json, stderr]).toEqual([{ kind: "words", head: "", candidates: [] }, ""]);
  });

  it("does not make 1Password ask for anything", async () => {
    const op = tempFile("op", '#!/bin/sh\ntouch "$0.ran"\n', 0o755);
    const PATH = dirname(op) + delimiter + process.env.PATH;
    const { json } = await asked("nats -s $URL --token op://vault/nats/token s info ", { PATH });
    expect([json.candidates, existsSync(`${op}.ran`)]).toEqual([[], false]);
  });
});
