import { Document, isMap, isScalar, parseDocument } from "yaml";
import { usageError } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import { closest } from "../../values/words.js";
import { completed, storedSettings, toDocument } from "./context.js";
import { assertStorable } from "./save.js";
import { CONTEXT_SETTINGS } from "./table.js";

/** A context as YAML, with each setting explained, for a person to edit. */
export function toEditable(document: JsonObject): string {
  const yaml = new Document(completed(document));
  for (const pair of isMap(yaml.contents) ? yaml.contents.items : []) {
    const setting = CONTEXT_SETTINGS.find(({ key }) => isScalar(pair.key) && key === pair.key.value);
    if (setting && isScalar(pair.key))
      Object.assign(pair.key, { commentBefore: ` ${setting.help}`, spaceBefore: true });
  }
  return yaml.toString({ lineWidth: 0 });
}

/** Reads the edited YAML. Unknown keys that were there before stay; a new one is taken for a slip. */
export function fromEditable(text: string, source: string, before: JsonObject): JsonObject {
  const yaml = parseDocument(text, { intAsBigInt: true });
  const [fault] = yaml.errors;
  if (fault) {
    const { line = 1, col = 1 } = fault.linePos?.[0] ?? {};
    throw usageError(`${source}: invalid YAML at line ${line}, column ${col}`);
  }

  // A password such as 0123 is text, though YAML reads a number.
  const known = completed(before);
  for (const { key, value } of isMap(yaml.contents) ? yaml.contents.items : []) {
    const isText = isScalar(key) && typeof known[String(key.value)] === "string";
    if (isText && isScalar(value) && value.value !== null) value.value = value.source;
  }

  const edited: unknown = yaml.toJS();
  const slip = Object.keys(isObject(edited) ? edited : {}).find((key) => !Object.hasOwn(known, key));
  if (slip !== undefined) {
    const likely = closest(slip, Object.keys(known));
    throw usageError(`${source}: unknown key "${slip}"${likely ? `; did you mean "${likely}"?` : ""}`);
  }
  const document = completed(toDocument(edited, source));
  assertStorable(storedSettings(document));
  return document;
}
