import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCommandLine } from "../../src/lib/cli/argv.js";
import { loadConfig } from "../../src/lib/cli/config.js";
import { parseInput } from "../../src/lib/cli/parse.js";
import { buildTree } from "../../src/lib/cli/tree.js";
import { words } from "../support/cli.js";

const root = buildTree(await loadConfig());

async function parse(line) {
  const { node, argv } = parseCommandLine(root, words(line));
  const { flags, args } = await parseInput(await node.command.load(), argv, "nats");
  return { command: node.words.join(" "), flags, args };
}

describe("natscli's habits", () => {
  it("flags go before, between or after the command's words", async () => {
    const flags = [["-s", "audit"], ["--timeout=1s"], ["--tlsfirst"], ["--user", "gather"]];
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(2), { minLength: 4, maxLength: 4 }), async (places) => {
        const at = (place) => flags.filter((_flag, index) => places[index] === place).flat();
        expect(await parse([...at(0), "audit", ...at(1), "gather", ...at(2)])).toMatchObject({
          command: "audit gather",
          flags: { server: "audit", timeout: "1s", tlsfirst: true, user: "gather" },
        });
      }),
    );
  });

  it("any text is a value after =, and an argument after --", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom("--", "-h", "--help", "-s")),
        async (text) => {
          const { flags, args } = await parse(["context", "add", `--password=${text}`, "--", text]);
          expect([flags.password, args.name]).toEqual([text, text]);
        },
      ),
    );
  });

  it.each([
    ["ctx list", { command: "context ls" }],
    ["ctx -", { command: "context previous" }],
    [
      "audit cap --no-streams --consumers=false",
      { flags: { streams: false, consumers: false, details: true } },
    ],
    ["audit gather --no-streams=false", { flags: { streams: true } }],
    ["ctx rm x --force=false", { flags: { force: false }, args: { name: "x" } }],
    ["ctx rm -fj x", { flags: { force: true, json: true } }],
    ["rtt -snats://a --password -secret", { flags: { server: "nats://a", password: "-secret" } }],
    ["rtt --token -1 -1", { flags: { token: "-1" }, args: { iterations: "-1" } }],
    ["rtt --token -h", { flags: { token: "-h" } }],
    ["rtt --domain hub --tls-first", { flags: { "js-domain": "hub", tlsfirst: true } }],
    ["audit query --tag a:b x.zip --tag a:b", { flags: { tag: ["a:b", "a:b"] }, args: { archive: "x.zip" } }],
  ])("%s", async (line, expected) => {
    expect(await parse(line)).toMatchObject(expected);
  });
});

it.each([
  ["audti gather", 'nats has no command "audti"', 'Did you mean "nats audit"?'],
  ["gather", 'nats has no command "gather"', 'Did you mean "nats audit gather"?'],
  ["audit gather --redcat", "nats audit gather has no flag --redcat", "Did you mean --redact?"],
  ["--pasword hunter2 rtt", "nats has no flag --pasword", "Did you mean --password?"],
  ["audit\u00a0info", 'nats has no command "audit\u00a0info"', expect.stringContaining("no-break")],
  ["rtt --server\u00a0a", "nats rtt has no flag --server\u00a0a", expect.stringContaining("no-break")],
  ["rtt --server", "--server needs a value", undefined],
  ["rtt --server --json", "--server needs a value", "If the value starts with --, write --server=VALUE."],
  ["rtt --json=maybe", "--json is a switch: it takes no value but true or false", undefined],
  ["rtt 1 2", "nats takes 1 argument at most, not 2", "See: nats --help"],
  ["audit info", "nats needs the argument ARCHIVE", "See: nats --help"],
])("%s is refused", async (line, message, hint) => {
  await expect(parse(line)).rejects.toMatchObject({ kind: "usage", message, hint });
});
