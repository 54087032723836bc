import { streamArg } from "../../lib/cli/jetstream/command.js";
import { ConfiguringCommand, editFlags, nameIn } from "../../lib/cli/jetstream/configuring.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { STREAM } from "../../lib/jetstream/config/stream.js";

export default class StreamEdit extends ConfiguringCommand {
  static override summary = "Change a stream";
  static override description =
    "Changes only what is given, and shows the differences first. A file with --config is the whole configuration: what it lacks goes back to the server's default. An empty value, or -1 for a limit, removes a setting.";
  static override otherNames = ["update"];
  static override examples = [
    { description: "Keep messages for a week", command: "nats stream edit ORDERS --max-age 7d --force" },
    {
      description: "Exit 7 if it has drifted from a file",
      command: "nats stream edit ORDERS --config orders.yaml --dry-run",
    },
  ];
  static override args = streamArg;
  static override flags = { ...editFlags, ...settingFlags(STREAM, "edit") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamEdit);
    const document = await this.configFile(flags.config);
    const stream = await this.stream(args.stream ?? nameIn(document, "name"));
    this.warnOfBucket(stream);
    await this.edit(stream, flags, document);
  }
}
