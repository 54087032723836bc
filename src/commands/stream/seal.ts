import { forceFlag, jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { confirm } from "../../lib/cli/prompts.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";

export default class StreamSeal extends JetStreamCommand {
  static override summary = "Make a stream read-only, for good";
  static override examples = [
    { description: "Close last year's records", command: "nats stream seal ORDERS_2025" },
  ];
  static override args = { stream: requiredArg("Name of the stream") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamSeal);
    const stream = await this.stream(args.stream);
    await stream.info();
    await confirm(`seal ${stream.title}, which cannot be undone`, flags.force);
    const { config } = await stream.info();
    await showAsset(this.output, await stream.update({ ...config, sealed: true }), {
      json: flags.json,
      headline: "was sealed",
    });
  }
}
