import { optionalArg } from "../../lib/cli/flags.js";
import { addFlags, ConfiguringCommand } from "../../lib/cli/jetstream/configuring.js";
import { applySettingFlags, fillGaps, settingFlags } from "../../lib/cli/jetstream/settings.js";
import { askText, canAsk } from "../../lib/cli/prompts.js";
import { Draft } from "../../lib/jetstream/config/draft.js";
import { STREAM } from "../../lib/jetstream/config/stream.js";
import { checkName } from "../../lib/jetstream/names.js";
import { usageError } from "../../lib/values/errors.js";

async function askForSubjects(draft: Draft): Promise<void> {
  if (["subjects", "mirror", "sources"].some((key) => draft.get(key))) return;
  if (!canAsk()) throw usageError("a stream needs --subjects, --mirror or --source");
  await askText("Subjects to store (--subjects)", "SUBJECTS", (text) => {
    applySettingFlags(draft, { subjects: text });
    if (!draft.get("subjects")) throw usageError("give at least one subject");
  });
}

export default class StreamAdd extends ConfiguringCommand {
  static override summary = "Create a stream";
  static override description =
    "On a terminal it asks for what is missing. Elsewhere, give every answer as a flag, or --defaults, or a file. Creating a stream again with the same configuration is no error.";
  static override otherNames = ["create", "new"];
  static override examples = [
    {
      description: "With the usual values",
      command: "nats stream add ORDERS --subjects 'orders.>' --replicas 3 --max-age 30d --defaults",
    },
    { description: "From a file", command: "nats stream add --config orders.yaml" },
  ];
  static override args = { stream: optionalArg("Name of the stream") };
  static override flags = { ...addFlags, ...settingFlags(STREAM, "add") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamAdd);
    const draft = await this.draftFromFile(STREAM, flags.config);
    if (flags.config === undefined) draft.fill("allow_direct", true);
    applySettingFlags(draft, flags);
    const name = checkName(
      args.stream ??
        (draft.get("name") as string | undefined) ??
        (await askText("Name of the stream", "STREAM", checkName)),
    );
    draft.rename(name);
    if (flags.config === undefined) await askForSubjects(draft);

    const isOffline = flags.validate || flags.output !== undefined;
    if (flags.config === undefined || flags.defaults) {
      const needsLimit = !isOffline && !draft.decided.has("max_bytes") && (await this.requiresMaxBytes());
      await fillGaps(draft, flags.defaults, needsLimit ? { "max-bytes": "256MB" } : {});
    }
    if (!isOffline) return this.create(await this.stream(name), draft, flags.json);
    if ((draft.get("subjects") as string[] | undefined)?.includes(">") && !draft.get("no_ack"))
      throw usageError("a server takes the subject > only with --no-ack");
    await this.print(draft, flags.output);
  }

  private async requiresMaxBytes(): Promise<boolean> {
    const api = await this.jetStream();
    // A user may be allowed to create streams, but not to ask this.
    const account = await api.accountInfo().catch(() => undefined);
    return [account, ...Object.values(account?.tiers ?? {})].some(
      (usage) => usage?.limits.max_bytes_required,
    );
  }
}
