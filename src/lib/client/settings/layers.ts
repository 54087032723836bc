import type { Environment } from "../../values/directories.js";
import { parseDuration, toMilliseconds } from "../../values/duration.js";
import { about, usageError } from "../../values/errors.js";
import type { ConnectOptions } from "../options.js";
import { hasCredentials, withoutCredentials } from "../servers.js";
import { COLOR_SCHEMES, collectSettings, SETTING_LIST, type SettingName, type Settings } from "./table.js";

export type Source = "flag" | "variable" | "context";

export interface Layer {
  source: Source;
  /** An empty value clears what the layers below have set. */
  settings: Settings;
}

export interface EffectiveSettings {
  settings: Settings;
  sources: Partial<Record<SettingName, Source>>;
}

/**
 * Naming a way to log in sets aside the other ways that weaker layers name; else `--creds` would lose to a
 * context's user. A token goes along with creds, an NKey or a JWT, as auth callout expects.
 */
const DISPLACES: Partial<Record<SettingName, SettingName[]>> = {
  user: ["token", "creds", "nkey", "jwt", "seed"],
  token: ["user", "password"],
  creds: ["user", "password", "nkey", "jwt", "seed"],
  nkey: ["user", "password", "creds", "jwt", "seed"],
  jwt: ["user", "password", "creds", "nkey"],
  jsDomain: ["jsApiPrefix"],
  jsApiPrefix: ["jsDomain"],
};

export function variableLayer(env: Environment): Layer {
  return {
    source: "variable",
    settings: collectSettings(({ variable }) => (variable && env[variable]) || undefined),
  };
}

/** Lays settings over one another, weakest first. */
export function mergeLayers(layers: readonly Layer[]): EffectiveSettings {
  const merged = new Map<SettingName, { value: string | boolean; source: Source }>();

  for (const [index, { source, settings: given }] of layers.entries()) {
    const hasPassword =
      layers.slice(index).some(({ settings }) => settings.password) || merged.has("password");
    const settings = source === "context" ? given : userAsToken(given, hasPassword && given.password !== "");

    for (const name of displacedBy(settings)) merged.delete(name);
    const server = merged.get("server");
    if (server && (settings.user || settings.token || settings.nkey)) {
      server.value = withoutCredentials(String(server.value));
    }
    for (const { name } of SETTING_LIST) {
      const value = settings[name];
      if (value) merged.set(name, { value, source });
      else if (value !== undefined) merged.delete(name);
    }
  }
  return {
    settings: collectSettings(({ name }) => merged.get(name)?.value),
    sources: Object.fromEntries([...merged].map(([name, { source }]) => [name, source])),
  };
}

/** natscli's habit: `--user` without a password is a token. */
function userAsToken(settings: Settings, hasPassword: boolean): Settings {
  if (!settings.user || settings.token || hasPassword) return settings;
  return { ...settings, user: "", token: settings.user };
}

function displacedBy(settings: Settings): SettingName[] {
  const displaced = SETTING_LIST.flatMap(({ name }) => (settings[name] && DISPLACES[name]) || []);
  if (settings.server && hasCredentials(settings.server)) displaced.push("user", "password", "token", "nkey");
  if (settings.user === "") displaced.push("password");
  if (settings.jwt === "") displaced.push("seed");
  return displaced;
}

export function toConnectOptions({ timeout, colors, ...rest }: Settings): ConnectOptions {
  assertColorScheme(colors);
  return timeout === undefined
    ? rest
    : { ...rest, timeout: toMilliseconds(about("the timeout", () => parseDuration(timeout))) };
}

export function assertColorScheme(scheme: string | undefined): void {
  if (scheme && !COLOR_SCHEMES.some((known) => known === scheme)) {
    throw usageError(`"${scheme}" is not a color scheme`, `Choose from ${COLOR_SCHEMES.join(", ")}.`);
  }
}
