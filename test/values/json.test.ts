import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { JsonSlice } from "../../src/lib/values/json-slice.js";
import { MAX_JSON_DEPTH, parseJson, parseJsonDocument, stringifyJson } from "../../src/lib/values/json.js";

const anyJson = fc.json({ stringUnit: "binary", maxDepth: 4 });
const sliceOf = (text) => new JsonSlice(Buffer.from(text));

describe("lossless JSON", () => {
  it("keeps every digit of a 64-bit integer", () => {
    fc.assert(
      fc.property(fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n), (integer) => {
        const text = `{"max":[${integer}]}`;
        expect(stringifyJson(parseJson(text))).toBe(text);
      }),
    );
  });

  it("reads everything else as JSON.parse does, also beside a long integer", () => {
    fc.assert(
      fc.property(anyJson, (text) => {
        const [value] = parseJson(`[${text},18446744073709551615]`);
        expect(JSON.parse(stringifyJson(value))).toEqual(JSON.parse(text));
      }),
    );
  });

  it("keeps a key named __proto__, as a stream's metadata may have", () => {
    const text = '{"__proto__":{"a":"b"},"isLosslessNumber":true,"max":18446744073709551615}';
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  it("gives the place of a fault, and never the text around it", () => {
    expect(() => parseJsonDocument('{\n "password": hunter2\n}')).toThrow(
      /^invalid JSON at line 2, column 14$/,
    );
  });

  it("refuses nesting past the limit, and takes it up to there", () => {
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
    expect(parseJsonDocument(nested(MAX_JSON_DEPTH))).toHaveLength(1);
    expect(() => parseJsonDocument(nested(1_000_000))).toThrow("nested deeper than 200 levels");
  });
});

describe("JsonSlice", () => {
  const members = fc.dictionary(fc.string({ unit: "binary" }), anyJson.map(JSON.parse));

  it("cuts out the members and items that JSON.parse finds, whatever the spacing", () => {
    fc.assert(
      fc.property(members, fc.nat(3), (object, indent) => {
        const slice = sliceOf(JSON.stringify({ object, list: Object.values(object) }, null, indent));
        const parsed = ({ bytes }) => JSON.parse(bytes);
        for (const [key, value] of Object.entries(object))
          expect(parsed(slice.get("object").get(key))).toEqual(value);
        expect(slice.get("list").items().map(parsed)).toEqual(Object.values(object));
      }),
    );
  });

  it("changes members without touching the numbers of the others", () => {
    const changed = sliceOf('{"a":1.50,"b":2,"c":1e+06}').with({ b: undefined, d: JsonSlice.of("x") });
    expect(changed.bytes.toString()).toBe('{"a":1.50,"c":1e+06,"d":"x"}');
  });

  it("notices a reply that is cut short at any byte", () => {
    const text = '{"a":[1,{"b":"}\\"]"}],"c":{}}';
    for (let end = 1; end < text.length; end++)
      expect(() => sliceOf(text.slice(0, end)).get("a")).toThrow(SyntaxError);
  });
});
