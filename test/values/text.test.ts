import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { maskSecrets, maskUrlList } from "../../src/lib/values/secrets.js";
import { decodeText, readTextFile } from "../../src/lib/values/text-file.js";
import { closest, matchesWildcard } from "../../src/lib/values/words.js";
import { SAVED_AS } from "../support/files.js";

describe("users' files", () => {
  it.each(Object.entries(SAVED_AS))("read the same with %s", (_name, save) => {
    fc.assert(
      fc.property(fc.array(fc.string({ unit: "grapheme" })), (lines) => {
        const text = `{${lines.join("\n")}}`;
        expect(decodeText(save(`${text}\n`), "file").trimEnd()).toBe(text);
      }),
    );
  });

  it("are refused in a legacy code page, with the line", () => {
    expect(() => decodeText(Buffer.from("a\ncafé", "latin1"), "f")).toThrow(
      "f: line 2 is neither UTF-8 nor UTF-16",
    );
  });

  it.skipIf(process.platform === "win32")("are refused past the limit, even if they never end", async () => {
    await expect(readTextFile("/dev/zero", "file")).rejects.toThrow("larger than 16 MiB");
  });
});

describe("secrets", () => {
  it.each([
    ["route nats://u:p@n1:6222 failed", "route nats://xxxxx@n1:6222 failed"],
    ["nats://token@n1,tls://u:p@ss@n2", "nats://xxxxx@n1,tls://xxxxx@n2"],
    ["nats://u:a/b@n1", "nats://xxxxx@n1"],
    ["https://h/x?token=abc&y=1", "https://h/x?token=xxxxx&y=1"],
    [`seed SU${"A".repeat(56)}.`, "seed xxxxx."],
    ["nats://n1:4222/ by ops@example.com", "nats://n1:4222/ by ops@example.com"],
  ])("are masked in %s", (text, masked) => {
    expect(maskSecrets(text)).toBe(masked);
  });

  it("are masked in a list of URLs, whatever the password holds", () => {
    fc.assert(
      fc.property(fc.string(), fc.constantFrom("nats://", ""), (noise, scheme) => {
        expect(maskUrlList(`${scheme}u:SECRET${noise}SECRET@n1,nats://n2`)).not.toContain("SECRET");
      }),
    );
  });
});

it("a wildcard matches what the same regular expression does", () => {
  const text = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  fc.assert(
    fc.property(text("a", "b", "*"), text("a", "b"), (pattern, candidate) => {
      expect(matchesWildcard(pattern, candidate)).toBe(
        new RegExp(`^${pattern.replaceAll("*", ".*")}$`).test(candidate),
      );
    }),
    { numRuns: 3000 },
  );
});

it("a slip finds its word, and a stranger none", () => {
  expect(["gahter", "quer", "xyzzy"].map((typed) => closest(typed, ["gather", "query"]))).toEqual([
    "gather",
    "query",
    undefined,
  ]);
});
