import { readFileSync } from "node:fs";
import pLimit from "p-limit";
import { describe, expect, it } from "vitest";
import { compileExpression } from "../../src/lib/jetstream/expression.js";
import { fails, ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { sharedAccounts } from "../support/jetstream.js";

const newUser = sharedAccounts();
const numbered = (prefix, count) =>
  Array.from({ length: count }, (_, index) => prefix + String(index).padStart(4, "0"));

describe("lists are paged to their end", () => {
  it("of streams", async () => {
    const user = await newUser();
    let made = 0;
    for (const count of [0, 256, 257, 508, 1025]) {
      const names = numbered("S", count);
      await pLimit(16).map(names.slice(made), (name) =>
        user.api(`STREAM.CREATE.${name}`, { name, storage: "memory" }),
      );
      made = count;
      const lines = ["ls --names --json", "ls --json", "report --name"].map((line) =>
        ok(user.nats(`stream ${line}`)),
      );
      const [named, listed, reported] = await Promise.all(lines);
      expect([named.json, listed.json, reported.stdout.match(/S\d{4}/g) ?? []]).toEqual([
        names,
        names,
        names,
      ]);
    }
  });

  it("of consumers", async () => {
    const [user, names] = [await newUser(), numbered("C", 1025)];
    await user.addStream("S", { storage: "memory" });
    await pLimit(16).map(names, (name) =>
      user.api(`CONSUMER.CREATE.S.${name}`, { stream_name: "S", config: { durable_name: name } }),
    );
    for (const line of ["ls S", "ls S --names", "report S", "report S --json", "find S"])
      expect([...new Set((await ok(user.nats(`consumer ${line}`))).stdout.match(/C\d{4}/g))], line).toEqual(
        names,
      );
  });

  it("of subjects", async () => {
    const user = await newUser();
    await user.addStream("S", { storage: "memory" });
    for (let n = 0; n < 100_001; n++) user.connection.publish(`S.${n}`);
    await user.fill(1, () => ["S.7", ""]);
    const { json } = await ok(user.nats("stream subjects S --json"));
    expect([Object.keys(json).length, json["S.7"]]).toEqual([100_001, 2]);
    expect((await ok(user.nats("stream subjects S --names -R"))).stdout).toMatch(/^S\.7\n/);
  });
});

it("the report sorts, shows replication, and draws it", async () => {
  const user = await newUser();
  await user.addStream("A", { storage: "memory" });
  await Promise.all([
    user.addStream("B", { sources: [{ name: "A", filter_subject: "A.none" }] }),
    user.addConsumer("A", "C"),
  ]);
  await user.fill(1500, () => ["A.a", "x"]);
  const order = async (flag) =>
    (await ok(user.nats(`stream report -j ${flag}`))).json.map(({ config }) => config.name).join("");
  expect(await Promise.all(["", "-n", "-m", "-o", "-t", "--subject A.x"].map(order))).toEqual([
    "BA",
    "AB",
    "BA",
    "BA",
    "BA",
    "A",
  ]);

  const graph = tempPath("g.dot");
  expect((await ok(user.nats(`stream report --raw --dot ${graph}`))).stdout).toMatch(
    /│ 1500 .*│ B +│ Source │ +│ A +│ A\.none/s,
  );
  expect(readFileSync(graph, "utf8")).toContain('"A" -> "B" [color=green, label="Source A.none"]');
});

it("consumer find --idle finds those that have not delivered", async () => {
  const user = await newUser();
  await user.addStream("S");
  await user.addConsumer("S", "C");
  const found = await Promise.all(
    ["1h", "1ns"].map((span) => ok(user.nats(`consumer find S --idle ${span}`))),
  );
  expect(found.map(({ stdout }) => stdout)).toEqual(["", "C\n"]);
  await fails(
    user.nats("stream find --expression state.mesages!=0"),
    2,
    /no field "mesages"; did you mean messages/,
  );
});

describe("an expression", () => {
  const variables = {
    config: { name: "a?.b", subjects: ["x", "y"], metadata: { team: "red" } },
    state: { messages: 3 },
  };

  it.each([
    ["state.messages < 10 and config.name startsWith 'a'", true],
    ["true or false and false", true],
    ["true || false && false", true],
    ['not ("x" in config.subjects)', false],
    ['"z" not in config.subjects && len(config.subjects) == 2', true],
    ['config.name == "a?.b" and config.name matches "^a.+b$"', true],
    ['config.metadata["team"] in ["red", "blue"] and "team" in config.metadata', true],
    ["config.mirror?.name == nil and (config.mirror ?? 5) == 5", true],
    ["state.messages * 2 > 5 ? true : false", true],
  ])("%s is %s", (text, result) => {
    expect(compileExpression(text)(variables)).toBe(result);
  });

  it.each([
    "state.messages",
    "state.messages >",
    "process.exit(1)",
    'config.constructor.constructor("x")()',
    "",
    "(".repeat(5000),
  ])("%.40s is refused", (text) => {
    expect(() => compileExpression(text)(variables)).toThrow(/^--expression/);
  });
});
