import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { JsonObject } from "../../values/json.js";
import { DEFAULT_SERVER, validateOptions } from "../options.js";
import { filePathOf, isKeyMaterial, parseReference, readLocation, toDataReference } from "../references.js";
import { parseProxy, parseServers } from "../servers.js";
import { expandPath, storedSettings, withSettings } from "./context.js";
import { type Layer, mergeLayers, toConnectOptions } from "./layers.js";
import { collectSettings, CONTEXT_SETTINGS, type Settings } from "./table.js";

export interface ContextChanges {
  overrides: Layer[];
  description?: string;
  /** Copy the content of credential files into the context. */
  embed: boolean;
}

/** Lays changes over a context's document. Keys that they do not touch stay as they are written. */
export async function changeContext(document: JsonObject, changes: ContextChanges): Promise<JsonObject> {
  const overrides = changes.overrides.map((layer) => ({ ...layer, settings: forStorage(layer.settings) }));
  const { settings } = mergeLayers([{ source: "context", settings: storedSettings(document) }, ...overrides]);
  if (!document.nsc) settings.server ??= DEFAULT_SERVER;
  assertStorable(settings);

  const changed = withSettings(document, changes.embed ? await embedded(settings) : settings);
  return { ...changed, description: changes.description ?? changed.description };
}

/** Checks what can be checked without the files, which may not exist yet. */
export function assertStorable(settings: Settings): void {
  validateOptions(toConnectOptions(settings));
  if (settings.server) parseServers(settings.server);
  if (settings.socksProxy) parseProxy(settings.socksProxy);
}

/** The files that a context names and that are not there. */
export function missingFiles(document: JsonObject): string[] {
  const settings = storedSettings(document);
  return CONTEXT_SETTINGS.flatMap(({ name, kind }) => {
    const value = settings[name];
    if (typeof value !== "string" || isKeyMaterial(value)) return [];
    const isFile = kind === "path" || kind === "location" || (kind === "key" && parseReference(value));
    const path = isFile && filePathOf(value);
    return path && !existsSync(expandPath(path, process.env)) ? path : [];
  });
}

/** Paths become absolute, as the context will be used from other directories. */
function forStorage(settings: Settings): Settings {
  return collectSettings(({ name, kind, key }) => {
    const value = key ? settings[name] : undefined;
    const namesFile = kind === "path" || kind === "location" || kind === "key";
    if (!namesFile || !value || value === true || parseReference(value) || isKeyMaterial(value)) return value;
    // natscli takes a bare JWT or seed for the thing itself.
    if (kind === "key") return `file://${resolve(value)}`;
    return /^[~$]/.test(value) ? value : resolve(value);
  });
}

async function embedded(settings: Settings): Promise<Settings> {
  const changes: Record<string, string> = {};
  for (const { name, kind, label } of CONTEXT_SETTINGS) {
    const value = settings[name];
    const path = (kind === "location" || kind === "key") && typeof value === "string" && filePathOf(value);
    if (path)
      changes[name] = toDataReference(await readLocation(expandPath(path, process.env), label.toLowerCase()));
  }
  return { ...settings, ...changes };
}
