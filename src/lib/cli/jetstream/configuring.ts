import type { Asset } from "../../jetstream/asset.js";
import { Draft } from "../../jetstream/config/draft.js";
import { readPath } from "../../jetstream/config/json.js";
import { differences, inNatscliShape, plan, settle } from "../../jetstream/config/plan.js";
import type { Schema } from "../../jetstream/config/setting.js";
import { showAsset } from "../../output/jetstream/asset.js";
import { changesAsJson, diffLines } from "../../output/jetstream/config.js";
import { writeFileAtomically } from "../../values/atomic-file.js";
import { parseDocument, readDocument } from "../../values/document.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { count } from "../../values/words.js";
import { forceFlag, jsonFlag, textFlag, toggle } from "../flags.js";
import { confirm } from "../prompts.js";
import { JetStreamCommand } from "./command.js";
import { applySettingFlags } from "./settings.js";

const configFlag = textFlag(
  "JSON or YAML file with the whole configuration, or the output of info --json; flags beat it",
  "FILE",
);

export const addFlags = {
  config: configFlag,
  defaults: toggle("Take the usual value for whatever is not given, and do not ask"),
  validate: toggle("Check and print the configuration, without a server"),
  output: textFlag("Write the configuration to this file, without a server", "FILE"),
  json: jsonFlag,
};

export const editFlags = {
  config: configFlag,
  interactive: toggle("Edit the configuration in $EDITOR", "i"),
  "dry-run": toggle("Only show the differences, and exit 7 if there are any"),
  force: forceFlag,
  json: jsonFlag,
};

interface EditFlags {
  config: string | undefined;
  interactive: boolean;
  "dry-run": boolean;
  force: boolean;
  json: boolean;
}

/** The arguments say which one is meant, and a pause is a state rather than a setting. */
const NOT_FROM_FILES = ["name", "durable_name", "pause_until"];

/** The base of `add`, `copy` and `edit`. */
export abstract class ConfiguringCommand extends JetStreamCommand {
  protected async draftFromFile(schema: Schema, path: string | undefined): Promise<Draft> {
    const draft = new Draft(schema);
    if (path !== undefined) draft.applyDocument(await readDocument(path, "configuration"), path);
    return draft;
  }

  /** For `--validate` and `--output`. */
  protected async print(draft: Draft, path: string | undefined): Promise<void> {
    settle(draft);
    await this.warnAbout(draft);
    const config = inNatscliShape(draft.schema, draft.toRequest());
    await (path === undefined
      ? this.output.json(config)
      : writeFileAtomically(path, `${stringifyJson(config, 2)}\n`));
    this.output.notice(`The configuration is that of a valid ${draft.schema.noun}`);
  }

  protected async create(asset: Asset, draft: Draft, json: boolean): Promise<void> {
    const { check, apply } = await plan(asset, draft);
    await check();
    await this.warnAbout(draft);
    // A server refuses to create a stream over another, but not a consumer.
    const earlier = asset.schema.noun === "consumer" ? await asset.info().catch(() => undefined) : undefined;
    const info = await apply();
    const isChanged =
      earlier &&
      differences(new Draft(asset.schema, earlier.config), new Draft(asset.schema, info.config)).length > 0;
    if (isChanged) this.output.warn(`${asset.title} existed, and its configuration was replaced`);
    await showAsset(this.output, info, { json, headline: isChanged ? "was updated" : "was created" });
  }

  /** `document` is the file of `--config`, read before the server was asked anything. */
  protected async edit(asset: Asset, flags: EditFlags, document: JsonObject | undefined): Promise<void> {
    const { json, force } = flags;
    const info = await asset.info();
    const draft = new Draft(asset.schema, info.config);
    if (document) draft.applyDocument(document, flags.config ?? "", NOT_FROM_FILES);
    applySettingFlags(draft, flags);
    if (flags.interactive) await editByHand(draft);

    const { changes, check, apply } = await plan(asset, draft, info.config);
    // Drift is drift, even where an edit could not undo it.
    await (flags["dry-run"] ? check().catch((error: unknown) => this.output.warn(reasonOf(error))) : check());
    if (changes.length > 0) await this.warnAbout(draft);
    if (json && !flags["dry-run"]) for (const line of diffLines(changes)) this.output.notice(line);
    else await (json ? this.output.json(changesAsJson(changes)) : this.output.lines(...diffLines(changes)));
    if (changes.length === 0)
      return flags["dry-run"]
        ? undefined
        : json
          ? showAsset(this.output, info, { json })
          : this.output.lines("No difference in configuration");
    if (flags["dry-run"])
      throw new NatsopsError("gate", `${asset.title} differs in ${count(changes.length, "setting")}`);

    await confirm(`edit ${asset.title}`, force);
    // An update replaces the whole configuration, and so would undo what was done while the user thought it over.
    if (!force || flags.interactive) await assertUnchanged(asset, info.config);
    await showAsset(this.output, await apply(), { json, headline: "was updated" });
  }

  protected async configFile(path: string | undefined): Promise<JsonObject | undefined> {
    return path === undefined ? undefined : readDocument(path, "configuration");
  }

  private async warnAbout(draft: Draft): Promise<void> {
    const { inboxPrefix = "_INBOX" } = await this.effectiveOptions();
    for (const warning of draft.schema.warnings?.(draft, inboxPrefix) ?? []) this.output.warn(warning);
  }
}

async function editByHand(draft: Draft): Promise<void> {
  const [{ editText }, { toEditable }] = await Promise.all([
    import("../editor.js"),
    import("../../jetstream/config/editable.js"),
  ]);
  await editText(`${draft.schema.noun}.yaml`, toEditable(draft, NOT_FROM_FILES), async (text, path) => {
    draft.applyDocument(await parseDocument(text, path), path, NOT_FROM_FILES);
  });
}

async function assertUnchanged(asset: Asset, config: JsonObject): Promise<void> {
  const { config: latest } = await asset.info();
  if (differences(new Draft(asset.schema, config), new Draft(asset.schema, latest)).length > 0)
    throw new NatsopsError(
      "failed",
      `${asset.title} was changed by someone else meanwhile, so it was not edited`,
    );
}

export function assertOtherName(source: string, destination: string): void {
  if (source === destination) throw usageError("the copy needs a name of its own");
}

export function nameIn(document: JsonObject = {}, key: string): string | undefined {
  const name = readPath(document, `config.${key}`) ?? document[key];
  return typeof name === "string" ? name : undefined;
}
