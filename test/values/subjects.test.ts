import fc from "fast-check";
import { expect, it } from "vitest";
import { isWithin, subjectsOverlap } from "../../src/lib/values/subjects.js";

it("subjects overlap and contain each other as their literal subjects do", () => {
  const literals = (depth) =>
    depth === 0
      ? []
      : [..."abc"].flatMap((token) => [token, ...literals(depth - 1).map((rest) => `${token}.${rest}`)]);
  const matched = (subject) =>
    literals(4).filter((literal) =>
      new RegExp(`^${subject.replaceAll(".", "\\.").replaceAll("*", "\\w").replace(">", ".+")}$`).test(
        literal,
      ),
    );
  const subjects = fc
    .tuple(fc.array(fc.constantFrom(..."ab*"), { maxLength: 2 }), fc.constantFrom(..."ab*>"))
    .map((parts) => parts.flat().join("."));
  fc.assert(
    fc.property(subjects, subjects, (a, b) => {
      const shared = matched(a).filter((literal) => matched(b).includes(literal));
      expect([subjectsOverlap(a, b), isWithin(a, b)]).toEqual([
        shared.length > 0,
        shared.length === matched(a).length,
      ]);
    }),
  );
});
