import fc from "fast-check";
import { expect, it } from "vitest";
import { compileMapping } from "../../src/lib/server/mapping.js";
import { fails, inTerminal, nats, ok } from "../support/cli.js";
import { userAt } from "../support/jetstream.js";
import { startServer } from "../support/servers.js";
import { hasTerminal, NEW_SERVER } from "../support/tools.js";

it("maps every subject as a server does", async () => {
  const [wildcard, size] = [fc.integer({ min: 1, max: 2 }), fc.integer({ min: 0, max: 6 })];
  const cut = fc.constantFrom(
    "splitFromLeft",
    "SplitFromRight",
    "slicefromleft",
    "sliceFromRight",
    // Before 2.15 an account's mappings cannot have these.
    ...(NEW_SERVER ? ["left", "right"] : []),
  );
  const part = fc.oneof(
    wildcard.map((n) => `$${n}`),
    wildcard.map((n) => `{{ wildcard(${n}) }}`),
    wildcard.map((n) => `{{split(${n},-)}}`),
    fc
      .tuple(size, fc.subarray([1, 2]))
      .map(([count, keys]) => `{{partition(${[count + 1, ...keys].join(", ")})}}`),
    { weight: 4, arbitrary: fc.tuple(cut, wildcard, size).map(([name, n, at]) => `{{${name}(${n},${at})}}`) },
  );
  const token = fc.stringMatching(/^[a-c][a-c-]{0,7}$/);
  const cases = fc
    .sample(fc.tuple(fc.array(part, { minLength: 1, maxLength: 3 }), token, token, fc.boolean()), {
      numRuns: 300,
      seed: 9,
    })
    .map(([parts, first, second, hasTail], index) => ({
      source: `in${index}.*.x.*${hasTail ? ".>" : ""}`,
      destination: `out.${parts.join(".")}${hasTail ? ".>" : ""}`,
      subject: `in${index}.${first}.x.${second}${hasTail ? ".é.z" : ""}`,
    }));
  const { url } = await startServer(
    {
      mappings: Object.fromEntries(cases.map(({ source, destination }) => [source, destination])),
    },
    { binary: NEW_SERVER },
  );
  const { connection } = await userAt(url);
  const mapped = connection.subscribe(">");
  for (const { source, destination, subject } of cases) {
    connection.publish(subject);
    expect(compileMapping(source, destination)(subject), `${subject} to ${destination}`).toBe(
      (await mapped.next()).subject,
    );
  }
});

it.each([
  ["a.*", "b.*", "cannot have *"],
  ["a.>", "b", "both end in >"],
  ["a.*", "b.$2", "no wildcard number 2"],
  ["a.*", "{{wildcrd(1)}}", "no mapping function"],
  ["a.*", "{{left(1)}}", "two arguments"],
  ["a.*", "b..c", "not a subject"],
])("refuses %s to %s", (source, destination, message) => {
  expect(() => compileMapping(source, destination)).toThrow(message);
});

it("prints the subject, or fails if it does not match", async () => {
  expect((await ok(nats("server mappings a.* b.{{random(1)}}.$1 a.x"))).stdout).toBe("b.0.x\n");
  await fails(nats("server mappings a.* b.$1 c.x"), 1, "does not match");
});

it.skipIf(!hasTerminal)("asks for one subject after another", async () => {
  const session = inTerminal("server mappings a.* b.$1");
  await session.answer("Subject", "a.x\r");
  await session.answer(/b\.x[^]*Subject/, "\r");
  await ok(session.ended);
});
