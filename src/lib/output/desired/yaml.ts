import { Document, visit } from "yaml";
import { escapeJson, escapeLine } from "../escape.js";

/** YAML that older parsers read the same, and that is safe to show on a terminal. */
export function toYaml(value: object): string {
  const document = new Document(value, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, scalar) {
      const { value: text } = scalar;
      // Only double quotes can hold escapes, and only quotes keep << from merging.
      if (typeof text === "string" && (escapeLine(text) !== text || /^<<$|\uFEFF/.test(text)))
        scalar.type = "QUOTE_DOUBLE";
    },
  });
  return escapeJson(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }));
}
