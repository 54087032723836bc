import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { assertOtherName, ConfiguringCommand } from "../../lib/cli/jetstream/configuring.js";
import { applySettingFlags, settingFlags } from "../../lib/cli/jetstream/settings.js";
import { CONSUMER } from "../../lib/jetstream/config/consumer.js";
import { Draft } from "../../lib/jetstream/config/draft.js";
import { Consumer } from "../../lib/jetstream/consumer.js";

export default class ConsumerCopy extends ConfiguringCommand {
  static override summary = "Create a consumer with another's configuration, but not its position";
  static override otherNames = ["cp"];
  static override examples = [
    {
      description: "Replay the last day beside the original",
      command: "nats consumer copy ORDERS SHIP REPLAY --deliver 1d",
    },
  ];
  static override args = {
    stream: requiredArg("Name of the stream"),
    source: requiredArg("Consumer to copy"),
    destination: requiredArg("Name of the new consumer"),
  };
  static override flags = { json: jsonFlag, ...settingFlags(CONSUMER, "copy") };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerCopy);
    assertOtherName(args.source, args.destination);
    const source = await this.consumer({ stream: args.stream, consumer: args.source });
    const draft = new Draft(CONSUMER, (await source.info()).config);
    draft.rename(args.destination, true);
    applySettingFlags(draft, flags);
    await this.create(new Consumer(source.stream, args.destination), draft, flags.json);
  }
}
