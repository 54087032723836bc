import { Draft } from "../../jetstream/config/draft.js";
import { type Change, formatValue, unknownKeys } from "../../jetstream/config/plan.js";
import type { Schema } from "../../jetstream/config/setting.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import type { Detail } from "../table.js";

export function configDetails(schema: Schema, config: JsonObject): Detail[] {
  const draft = new Draft(schema, config);
  const known = schema.settings.flatMap((setting): Detail[] => {
    const value = draft.get(setting.key);
    const isShown =
      value !== undefined ||
      setting.shownUnset !== undefined ||
      (setting.alwaysInJson && setting.type.choices);
    return isShown ? [[setting.label, formatValue(setting, value)]] : [];
  });
  return [
    ...known,
    ...unknownKeys(schema.settings, config).map((key): Detail => [key, stringifyJson(draft.get(key))]),
  ];
}

export function diffLines(changes: readonly Change[]): string[] {
  const lines = changes.flatMap(({ setting, from, to }) => [
    `- ${setting.key}: ${formatValue(setting, from)}`,
    `+ ${setting.key}: ${formatValue(setting, to)}`,
  ]);
  return lines.length > 0 ? ["Differences (-old +new):", ...lines, ""] : [];
}

export function changesAsJson(changes: readonly Change[]): JsonObject[] {
  return changes.map(({ setting, from = null, to = null }) => ({ key: setting.key, from, to }));
}
