import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import { JetStreamCommand, noSelectFlag, streamArg } from "../../lib/cli/jetstream/command.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";

export default class StreamInfo extends JetStreamCommand {
  static override summary = "Show the configuration and state of a stream";
  static override otherNames = ["nfo", "i"];
  static override examples = [
    { description: "Save its configuration", command: "nats stream info ORDERS --json > orders.json" },
  ];
  static override args = streamArg;
  static override flags = { state: toggle("Show only the state"), ...noSelectFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamInfo);
    const stream = await this.stream(args.stream);
    await showAsset(this.output, await stream.info(), { json: flags.json, stateOnly: flags.state });
  }
}
