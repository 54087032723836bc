import { Chalk } from "chalk";
import fc from "fast-check";
import stringWidth from "string-width";
import { expect, it } from "vitest";
import { escapeJson, escapeLine } from "../../src/lib/output/escape.js";
import { tableLines } from "../../src/lib/output/table.js";

const hostile = fc.string({ unit: fc.constantFrom(...'a \n\r\u001B\u009B\u202E\u0000\\"日é') });
const CONTROL = /[\p{Cc}\u202E]/u;

it("foreign text cannot drive a terminal, and JSON keeps its value", () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const json = escapeJson(JSON.stringify(text));
      expect(escapeLine(text) + json).not.toMatch(CONTROL);
      expect(JSON.parse(json)).toBe(text);
    }),
  );
});

it("every line of a table is equally wide, whatever its cells hold", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(hostile, hostile)), (rows) => {
      const lines = [...tableLines({ head: ["A", "B"], rows }, new Chalk({ level: 0 }))];
      expect(lines).toHaveLength(rows.length + 4);
      expect(new Set(lines.map((line) => stringWidth(line))).size).toBe(1);
    }),
  );
});
