import { jsonFlag } from "../../../lib/cli/flags.js";
import { ClusteringCommand } from "../../../lib/cli/jetstream/clustering.js";
import { assertComplete, streamArg } from "../../../lib/cli/jetstream/command.js";
import { readSearch, searchFlags } from "../../../lib/cli/jetstream/search.js";
import { Consumer } from "../../../lib/jetstream/consumer.js";
import { CONSUMER_SEARCH } from "../../../lib/jetstream/criteria.js";
import { listConsumers } from "../../../lib/jetstream/lists.js";

export default class ConsumerClusterBalance extends ClusteringCommand {
  static override summary = "Spread the leaders of a stream's consumers evenly over their servers";
  static override description = "Only leaders move, each to a replica that is up to date; no data does.";
  static override examples = [
    { description: "After a rolling restart", command: "nats consumer cluster balance ORDERS" },
  ];
  static override args = streamArg;
  static override flags = { json: jsonFlag, ...searchFlags(CONSUMER_SEARCH) };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerClusterBalance);
    const matches = await readSearch(CONSUMER_SEARCH, flags);
    const stream = await this.stream(args.stream);
    const listing = await listConsumers(stream.api, stream.name);
    const consumers = listing.items
      .filter(matches)
      .map(({ name, cluster }) => [new Consumer(stream, name), cluster] as const);
    await this.balance("consumer", consumers, flags.json);
    assertComplete(this.output, listing, "consumer");
  }
}
