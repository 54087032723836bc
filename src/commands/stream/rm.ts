import { streamArg } from "../../lib/cli/jetstream/command.js";
import { RemovingCommand, removingFlags } from "../../lib/cli/jetstream/removing.js";

export default class StreamRm extends RemovingCommand {
  static override summary = "Delete streams, with their messages and consumers";
  static override otherNames = ["delete", "del"];
  static override examples = [
    { description: "One", command: "nats stream rm ORDERS" },
    { description: "See what a pattern would take", command: "nats stream rm --match 'TEST_*' --dry-run" },
  ];
  static override args = streamArg;
  static override flags = removingFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamRm);
    await this.removeEach(await this.streams(args.stream, flags), flags, {
      verb: "delete",
      foresee: async (stream) => (await stream.info()).state.messages,
      perform: (stream) => stream.remove().then(() => undefined),
    });
  }
}
