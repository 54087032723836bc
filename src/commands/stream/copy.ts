import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { assertOtherName, ConfiguringCommand } from "../../lib/cli/jetstream/configuring.js";
import { applySettingFlags, settingFlags } from "../../lib/cli/jetstream/settings.js";
import { Draft } from "../../lib/jetstream/config/draft.js";
import { STREAM } from "../../lib/jetstream/config/stream.js";

export default class StreamCopy extends ConfiguringCommand {
  static override summary = "Create a stream with another's configuration, but not its messages";
  static override otherNames = ["cp"];
  static override examples = [
    {
      description: "The same limits for other subjects",
      command: "nats stream copy ORDERS RETURNS --subjects 'returns.>'",
    },
  ];
  static override args = {
    source: requiredArg("Stream to copy"),
    destination: requiredArg("Name of the new stream"),
  };
  static override flags = { json: jsonFlag, ...settingFlags(STREAM, "copy") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamCopy);
    assertOtherName(args.source, args.destination);
    const source = await this.stream(args.source);
    const draft = new Draft(STREAM, { ...(await source.info()).config, sealed: false });
    draft.rename(args.destination);
    applySettingFlags(draft, flags);
    await this.create(await this.stream(args.destination), draft, flags.json);
  }
}
