import { jsonFlag } from "../../lib/cli/flags.js";
import { JetStreamCommand, noSelectFlag, streamArg } from "../../lib/cli/jetstream/command.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";

export default class StreamState extends JetStreamCommand {
  static override summary = "Show the state of a stream";
  static override examples = [
    { description: "Count its messages", command: "nats stream state ORDERS --json | jq .state.messages" },
  ];
  static override args = streamArg;
  static override flags = { ...noSelectFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamState);
    const stream = await this.stream(args.stream);
    await showAsset(this.output, await stream.info(), { json: flags.json, stateOnly: true });
  }
}
