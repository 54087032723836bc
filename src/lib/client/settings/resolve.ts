import type { Environment } from "../../values/directories.js";
import { usageError } from "../../values/errors.js";
import { nscProfile } from "../references.js";
import { type Context, expandedSettings, textOf, unknownKeys } from "./context.js";
import { type EffectiveSettings, type Layer, mergeLayers, variableLayer } from "./layers.js";
import { ContextStore } from "./store.js";
import { CONTEXT_VARIABLE, type Settings } from "./table.js";

/** What the command line said about the connection. */
export interface GivenSettings {
  flags: Settings;
  /** From `--context`; empty for "none". */
  context?: string;
  /** The flags of the batch that it is a line of. */
  weakerFlags?: Settings;
}

/** A line that says where to connect takes nothing from its batch, whose credentials are meant for elsewhere. */
export function inheriting(own: GivenSettings, batch: GivenSettings): GivenSettings {
  const goesElsewhere = own.context !== undefined || own.flags.server !== undefined;
  return goesElsewhere ? own : { flags: own.flags, context: batch.context, weakerFlags: batch.flags };
}

export interface ResolvedSettings extends EffectiveSettings {
  context?: Context;
}

/** The context that a flag or a variable names; empty if they ask for none. */
export function namedContext(given: GivenSettings, env: Environment): string | undefined {
  return given.context ?? (env[CONTEXT_VARIABLE] || undefined);
}

export function overridingLayers(given: GivenSettings, env: Environment): Layer[] {
  const flags = [given.weakerFlags ?? [], given.flags].flat();
  return [variableLayer(env), ...flags.map((settings): Layer => ({ source: "flag", settings }))];
}

/** Flag beats variable beats context. A context that is missing or broken is an error. */
export async function resolveSettings(given: GivenSettings, env: Environment): Promise<ResolvedSettings> {
  const store = new ContextStore(env);
  const reference = namedContext(given, env) ?? (await store.selected());
  const overrides = overridingLayers(given, env);
  return reference
    ? resolveContext(await store.loadNameOrFile(reference), env, overrides)
    : mergeLayers(overrides);
}

export function resolveContext(
  context: Context,
  env: Environment,
  overrides: Layer[] = [],
): ResolvedSettings {
  return {
    context,
    ...mergeLayers([{ source: "context", settings: expandedSettings(context, env) }, ...overrides]),
  };
}

/** The last step before connecting: what only a context can ask for is looked up, or refused. */
export async function usableSettings({ context, settings }: ResolvedSettings): Promise<Settings> {
  if (!context) return settings;
  if (textOf(context, "windows_cert_store") && !settings.tlsCert) {
    throw usageError(
      `context "${context.name}" uses the Windows certificate store, which is not supported`,
      "Export the certificate and give --tlscert and --tlskey.",
    );
  }
  if (settings.server) return settings;
  if (textOf(context, "nsc"))
    return { ...settings, server: (await nscProfile(textOf(context, "nsc"))).server };

  // A misspelt "url" must not turn into localhost.
  const [unknown] = unknownKeys(context);
  if (unknown && !("url" in context.document)) {
    throw usageError(
      `context "${context.name}" is broken: ${context.path} has no "url", but an unknown key "${unknown}"`,
    );
  }
  return settings;
}
