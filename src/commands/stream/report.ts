import { jsonFlag, parsedFlag, textFlag, toggle } from "../../lib/cli/flags.js";
import { assertComplete, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { listStreams } from "../../lib/jetstream/lists.js";
import type { StreamInfo } from "../../lib/jetstream/types.js";
import { assetAsJson } from "../../lib/output/jetstream/asset.js";
import { leadersTable } from "../../lib/output/jetstream/format.js";
import { replicationGraph, replicationReport, streamReport } from "../../lib/output/jetstream/streams.js";
import { writeFileAtomically } from "../../lib/values/atomic-file.js";
import { usageError } from "../../lib/values/errors.js";
import type { Int } from "../../lib/values/integer.js";
import { checkSubject } from "../../lib/values/subjects.js";

const ORDERS = {
  consumers: ({ state }: StreamInfo) => state.consumer_count,
  messages: ({ state }: StreamInfo) => state.messages,
  name: ({ config }: StreamInfo) => config.name,
  storage: ({ config }: StreamInfo) => config.storage,
};

export default class StreamReport extends JetStreamCommand {
  static override summary = "Report on all streams, their replicas and their sources";
  static override description =
    "Sorted by size, unless a flag says otherwise. Among the replicas, * marks the leader and ! one that is behind or offline.";
  static override examples = [{ description: "Who leads what?", command: "nats stream report --leaders" }];
  static override flags = {
    subject: parsedFlag("Only streams that could store this subject", "SUBJECT", checkSubject),
    cluster: textFlag("Only streams in this cluster", "NAME"),
    consumers: toggle("Sort by the number of consumers", "o"),
    messages: toggle("Sort by the number of messages", "m"),
    name: toggle("Sort by name", "n"),
    storage: toggle("Sort by kind of storage", "t"),
    raw: toggle("Show plain numbers", "r"),
    leaders: toggle("Add how many streams each server leads", "l"),
    dot: textFlag("Write a Graphviz graph of mirrors and sources", "FILE"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(StreamReport);
    const [order, rival] = Object.entries(ORDERS).filter(([name]) => flags[name as keyof typeof ORDERS]);
    if (order && rival) throw usageError(`--${order[0]} cannot go with --${rival[0]}`);
    const keyOf = order?.[1] ?? (({ state }: StreamInfo): Int => state.bytes);

    const listing = await listStreams(await this.jetStream(), flags.subject);
    const streams = listing.items
      .filter(({ cluster }) => !flags.cluster || cluster?.name === flags.cluster)
      .sort((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
    if (flags.dot !== undefined) await writeFileAtomically(flags.dot, replicationGraph(streams));
    if (flags.json) {
      await this.output.jsonArray(streams.map(assetAsJson));
    } else {
      const replication = replicationReport(streams, flags.raw);
      await this.output.table(streamReport(streams, flags.raw));
      if (replication.rows.length > 0) await this.output.table(replication);
      if (flags.leaders) await this.output.table(leadersTable(streams, "Streams"));
    }
    assertComplete(this.output, listing, "stream");
  }
}
