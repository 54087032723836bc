import { randomBytes } from "node:crypto";
import { optionalArg } from "../../lib/cli/flags.js";
import { streamArg } from "../../lib/cli/jetstream/command.js";
import { addFlags, ConfiguringCommand } from "../../lib/cli/jetstream/configuring.js";
import { applySettingFlags, fillGaps, settingFlags } from "../../lib/cli/jetstream/settings.js";
import { askText } from "../../lib/cli/prompts.js";
import { CONSUMER } from "../../lib/jetstream/config/consumer.js";
import { Consumer } from "../../lib/jetstream/consumer.js";
import { checkName } from "../../lib/jetstream/names.js";
import type { JsonObject } from "../../lib/values/json.js";

export default class ConsumerAdd extends ConfiguringCommand {
  static override summary = "Create a consumer";
  static override description =
    "On a terminal it asks for what is missing. Elsewhere, give every answer as a flag, or --defaults, or a file. As in natscli, a consumer of that name that exists is given the new configuration.";
  static override otherNames = ["create", "new"];
  static override examples = [
    {
      description: "A pull consumer with the usual values",
      command: "nats consumer add ORDERS SHIP --pull --filter orders.new --defaults",
    },
    { description: "From a file", command: "nats consumer add ORDERS --config ship.yaml" },
  ];
  static override args = { ...streamArg, consumer: optionalArg("Name of the consumer") };
  static override flags = { ...addFlags, ...settingFlags(CONSUMER, "add") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerAdd);
    const draft = await this.draftFromFile(CONSUMER, flags.config);
    const isOffline = flags.validate || flags.output !== undefined;
    const stream = isOffline ? undefined : await this.stream(args.stream);

    const inFile = (draft.get("durable_name") ?? draft.get("name")) as string | undefined;
    const isNameless = flags.config !== undefined || (flags as JsonObject).ephemeral === true;
    const given =
      args.consumer ??
      inFile ??
      (isNameless ? undefined : await askText("Name of the consumer", "CONSUMER", checkName));
    const name = checkName(given ?? randomBytes(4).toString("hex"));
    // A file with a name but no durable name describes an ephemeral consumer.
    draft.rename(name, inFile ? undefined : given !== undefined);
    applySettingFlags(draft, flags);
    if (flags.config === undefined || flags.defaults) await fillGaps(draft, flags.defaults);
    await (stream
      ? this.create(new Consumer(stream, name), draft, flags.json)
      : this.print(draft, flags.output));
  }
}
