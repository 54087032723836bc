import { jsonFlag } from "../../../lib/cli/flags.js";
import { ClusteringCommand } from "../../../lib/cli/jetstream/clustering.js";
import { assertComplete } from "../../../lib/cli/jetstream/command.js";
import { readSearch, searchFlags } from "../../../lib/cli/jetstream/search.js";
import { STREAM_SEARCH } from "../../../lib/jetstream/criteria.js";
import { listStreams } from "../../../lib/jetstream/lists.js";
import { Stream } from "../../../lib/jetstream/stream.js";

export default class StreamClusterBalance extends ClusteringCommand {
  static override summary = "Spread the leaders of streams evenly over their servers";
  static override description = "Only leaders move, each to a replica that is up to date; no data does.";
  static override examples = [
    { description: "After a rolling restart", command: "nats stream cluster balance" },
  ];
  static override flags = { json: jsonFlag, ...searchFlags(STREAM_SEARCH) };

  async run(): Promise<void> {
    const { flags } = await this.input(StreamClusterBalance);
    const matches = await readSearch(STREAM_SEARCH, flags);
    const api = await this.jetStream();
    const listing = await listStreams(api);
    const streams = listing.items
      .filter(matches)
      .map(({ config, cluster }) => [new Stream(api, config.name), cluster] as const);
    await this.balance("stream", streams, flags.json);
    assertComplete(this.output, listing, "stream");
  }
}
