import { consumerArgs } from "../../lib/cli/jetstream/command.js";
import { ConfiguringCommand, editFlags, nameIn } from "../../lib/cli/jetstream/configuring.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { CONSUMER } from "../../lib/jetstream/config/consumer.js";

export default class ConsumerEdit extends ConfiguringCommand {
  static override summary = "Change a consumer";
  static override description =
    "Changes only what is given, and shows the differences first. A file with --config is the whole configuration: what it lacks goes back to the server's default. An empty value, or -1 for a limit, removes a setting.";
  static override otherNames = ["update"];
  static override examples = [
    {
      description: "Give up after five tries",
      command: "nats consumer edit ORDERS SHIP --max-deliver 5 --force",
    },
    { description: "Remove its filters", command: "nats consumer edit ORDERS SHIP --filter=" },
  ];
  static override args = consumerArgs;
  static override flags = { ...editFlags, ...settingFlags(CONSUMER, "edit") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerEdit);
    const document = await this.configFile(flags.config);
    const consumer = await this.consumer({
      stream: args.stream,
      consumer: args.consumer ?? nameIn(document, "durable_name") ?? nameIn(document, "name"),
    });
    await this.edit(consumer, flags, document);
  }
}
