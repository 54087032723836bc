import { Flags } from "@oclif/core";
import type { Context } from "../client/settings/context.js";
import { reportSettings } from "../client/settings/report.js";
import { overridingLayers, resolveContext } from "../client/settings/resolve.js";
import { changeContext, missingFiles } from "../client/settings/save.js";
import { ContextStore } from "../client/settings/store.js";
import { showSettings } from "../output/context/settings.js";
import type { JsonObject } from "../values/json.js";
import { NatsCommand } from "./command.js";
import { jsonFlag, toggle } from "./flags.js";

/** The flags of the commands that write a context from the command line. */
export const savingFlags = {
  description: Flags.string({ summary: "What the context is for", helpValue: "TEXT" }),
  select: toggle("Also make it the selected context"),
  embed: toggle("Copy the content of credential files into the context"),
  json: jsonFlag,
};

interface SavingFlags {
  description: string | undefined;
  select: boolean;
  embed: boolean;
  json: boolean;
}

/** The base of the `context` commands. */
export abstract class ContextCommand extends NatsCommand {
  static override connectionFlags: typeof NatsCommand.connectionFlags = "none";

  protected readonly store = new ContextStore(process.env);

  /** Saves `base` under `name`, changed by the connection flags and variables. */
  protected async save(name: string, base: JsonObject, flags: SavingFlags): Promise<void> {
    const overrides = overridingLayers(this.given, process.env);
    const context = await this.store.save(name, await changeContext(base, { ...flags, overrides }));
    if (flags.select) await this.store.select(name);
    await this.show(context, flags.json);
    for (const path of missingFiles(context.document)) this.output.warn(`there is no file ${path}`);
  }

  /** Shows a context as it is stored, and says which variables will overrule it. */
  protected async show(context: Context, json: boolean): Promise<void> {
    await showSettings(this.output, reportSettings(resolveContext(context, process.env)), { json });
    const effective = resolveContext(context, process.env, overridingLayers({ flags: {} }, process.env));
    const variables = reportSettings(effective).settings.flatMap(({ source, setting }) =>
      source === "variable" && setting.key ? [setting.variable] : [],
    );
    if (process.env.NATS_CONTEXT && process.env.NATS_CONTEXT !== context.name) variables.push("NATS_CONTEXT");
    if (variables.length > 0)
      this.output.warn(`the environment overrides this context: ${variables.join(", ")}`);
  }
}
