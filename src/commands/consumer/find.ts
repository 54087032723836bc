import { jsonFlag } from "../../lib/cli/flags.js";
import { assertComplete, JetStreamCommand, streamArg } from "../../lib/cli/jetstream/command.js";
import { readSearch, searchFlags } from "../../lib/cli/jetstream/search.js";
import { CONSUMER_SEARCH } from "../../lib/jetstream/criteria.js";
import { listConsumers } from "../../lib/jetstream/lists.js";

export default class ConsumerFind extends JetStreamCommand {
  static override summary = "Find the consumers of a stream by their configuration and state";
  static override description =
    "All criteria must hold. An expression sees config, state and info with the keys of info --json; durations are in nanoseconds.";
  static override otherNames = ["query"];
  static override examples = [
    { description: "Those that nobody reads", command: "nats consumer find ORDERS --bound --invert" },
    {
      description: "By an expression",
      command: "nats consumer find ORDERS --expression 'state.num_pending > 1000'",
    },
  ];
  static override args = streamArg;
  static override flags = { json: jsonFlag, ...searchFlags(CONSUMER_SEARCH) };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerFind);
    const matches = await readSearch(CONSUMER_SEARCH, flags);
    const stream = await this.stream(args.stream);
    const listing = await listConsumers(stream.api, stream.name);
    await this.output.names(
      listing.items.filter(matches).map(({ name }) => name),
      flags.json,
    );
    assertComplete(this.output, listing, "consumer");
  }
}
