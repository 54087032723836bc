import { NatsopsError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { MASK, maskSecrets, maskUrlList } from "../../values/secrets.js";
import { DEFAULT_SERVER } from "../options.js";
import { isKeyMaterial, parseReference } from "../references.js";
import { completed, textOf, unknownKeys, withSettings } from "./context.js";
import type { Source } from "./layers.js";
import type { ResolvedSettings } from "./resolve.js";
import { collectSettings, type Setting, SETTING_LIST } from "./table.js";

export interface ReportedSetting {
  setting: Setting;
  value: string | boolean;
  source: Source | "default";
}

/** Settings as they may be shown: with their sources, and without their secrets. */
export interface SettingsReport {
  name: string;
  path: string;
  description: string;
  settings: ReportedSetting[];
  unknownKeys: string[];
  /** The same in the shape of natscli's context file. */
  document: JsonObject;
}

export function reportSettings({ context, settings, sources }: ResolvedSettings): SettingsReport {
  const shown = collectSettings((setting) => masked(setting, settings[setting.name]));
  const stored = context?.document ?? {};
  if (!stored.nsc) shown.server ??= DEFAULT_SERVER;

  // We cannot tell whether a key that we do not know holds a secret, so it is named but not shown.
  const unknown = context ? unknownKeys(context) : [];
  const known = Object.entries(completed(stored)).filter(([key]) => key !== "name" && !unknown.includes(key));
  return {
    name: context?.name ?? "",
    path: context?.path ?? "",
    description: textOf({ document: stored }, "description"),
    settings: SETTING_LIST.flatMap((setting) => {
      const value = shown[setting.name];
      return value ? [{ setting, value, source: sources[setting.name] ?? "default" }] : [];
    }),
    unknownKeys: unknown,
    document: { name: context?.name ?? "", ...withSettings(Object.fromEntries(known), shown) },
  };
}

function masked({ kind }: Setting, value: string | boolean | undefined): string | boolean | undefined {
  if (typeof value !== "string" || kind === "text") return value;
  if (kind === "urls") return maskUrlList(value);
  const reference = parseReference(value);
  if (reference) return reference.scheme === "data" ? `data:;base64,${MASK}` : value;
  const isPath = kind === "key" ? /[/\\]/.test(value) : kind !== "secret";
  return isPath && !isKeyMaterial(value) ? maskSecrets(value) : MASK;
}

/** Runs a check, and returns what it found wrong instead of throwing it. */
export async function problemOf(check: () => Promise<unknown>): Promise<NatsopsError | undefined> {
  try {
    await check();
    return undefined;
  } catch (error) {
    if (error instanceof NatsopsError) return error;
    throw error;
  }
}
