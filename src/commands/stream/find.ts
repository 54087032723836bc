import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import { assertComplete, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { readSearch, searchFlags } from "../../lib/cli/jetstream/search.js";
import { STREAM_SEARCH } from "../../lib/jetstream/criteria.js";
import { listStreams } from "../../lib/jetstream/lists.js";
import { streamsTable } from "../../lib/output/jetstream/streams.js";

export default class StreamFind extends JetStreamCommand {
  static override summary = "Find streams by their configuration and state";
  static override description =
    "All criteria must hold. An expression sees config, state and info with the keys of info --json; durations are in nanoseconds.";
  static override otherNames = ["query"];
  static override examples = [
    { description: "Unused ones", command: "nats stream find --consumers 0 --idle 30d --names" },
    {
      description: "By an expression",
      command: "nats stream find --expression 'state.messages > 1000 and config.num_replicas < 3'",
    },
  ];
  static override flags = {
    names: toggle("Only the names", "n"),
    json: jsonFlag,
    ...searchFlags(STREAM_SEARCH),
  };

  async run(): Promise<void> {
    const { flags } = await this.input(StreamFind);
    const matches = await readSearch(STREAM_SEARCH, flags);
    const listing = await listStreams(await this.jetStream());
    const found = listing.items.filter(matches);
    await (flags.names || flags.json
      ? this.output.names(
          found.map(({ config }) => config.name),
          flags.json,
        )
      : this.output.table(streamsTable(found)));
    assertComplete(this.output, listing, "stream");
  }
}
