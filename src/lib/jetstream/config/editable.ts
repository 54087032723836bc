import { Document, isMap, isScalar } from "yaml";
import type { JsonObject } from "../../values/json.js";
import type { Draft } from "./draft.js";
import { writePath } from "./json.js";
import { DURATION } from "./value-types.js";

/** A configuration as YAML, with every setting there and explained, for a person to edit. */
export function toEditable(draft: Draft, leftOut: readonly string[]): string {
  const settings = draft.schema.settings.filter(({ key }) => !leftOut.includes(key));
  const config: JsonObject = {};
  for (const { key, type } of settings) {
    const value = draft.get(key) ?? (typeof type.zero === "object" ? null : type.zero);
    writePath(config, key, type === DURATION ? type.format(value) : value);
  }
  const yaml = new Document(config);
  for (const { key, label, flags } of settings) {
    const path = key.split(".");
    const parent = path.length > 1 ? yaml.getIn(path.slice(0, -1)) : yaml.contents;
    const pair = isMap(parent)
      ? parent.items.find((item) => isScalar(item.key) && item.key.value === path.at(-1))
      : undefined;
    const [flag] = flags ?? [];
    if (isScalar(pair?.key)) pair.key.commentBefore = ` ${flag && !flag.apply ? flag.help : label}`;
  }
  return yaml.toString({ lineWidth: 0 });
}
