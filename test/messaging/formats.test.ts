import fc from "fast-check";
import { expect, it } from "vitest";
import { messageAsJson, messageFromJson } from "../../src/lib/messaging/lines.js";
import { Template } from "../../src/lib/messaging/template.js";
import { readLines } from "../../src/lib/values/bytes.js";
import { parseCommand } from "../../src/lib/values/command-line.js";
import { shellLine } from "../support/cli.js";

const bytes = fc.oneof(fc.uint8Array(), fc.string({ unit: "grapheme" })).map((value) => Buffer.from(value));

it("a message comes back whole from its line of JSON", () => {
  const fields = fc.uniqueArray(fc.tuple(fc.stringMatching(/^[a-z_ é]+$/), fc.string()), {
    selector: ([name]) => name,
  });
  fc.assert(
    fc.property(fc.record({ subject: fc.string(), fields, data: bytes }), (message) => {
      expect(messageFromJson(JSON.stringify(messageAsJson({ ...message, reply: "" })))).toEqual({
        ...message,
      });
    }),
  );
});

it("a template changes no byte but its actions, and never reads what it fills in", () => {
  const plain = bytes.filter((data) => !/[{}]/.test(data.toString("latin1")));
  fc.assert(
    fc.property(plain, bytes, (around, data) => {
      const template = new Template(Buffer.concat([around, Buffer.from("{{Request}}{{ Count }}"), around]), {
        knowsRequest: true,
      });
      const request = { subject: "a", data: Buffer.concat([data, Buffer.from("{{Count}}")]) };
      expect(template.render({ count: 7, request })).toEqual(
        Buffer.concat([around, request.data, Buffer.from("7"), around]),
      );
    }),
  );
});

it("lines are the same wherever their bytes are cut", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.string({ unit: fc.constantFrom(..."a\r\n") })), async (pieces) => {
      const lines = [];
      for await (const batch of readLines(
        pieces.map((piece) => Buffer.from(piece)),
        [1000, "a limit"],
      ))
        lines.push(...batch.map(String));
      const expected = pieces.join("").split(/\r?\n/);
      expect(lines).toEqual(expected.at(-1) ? expected : expected.slice(0, -1));
    }),
  );
});

it("a command's quoted words come back as they were", () => {
  fc.assert(
    fc.property(fc.array(fc.string()), (args) => {
      expect(parseCommand(shellLine(["run", ...args]), /$^\{/)).toEqual(["run", ...args]);
    }),
  );
});
