import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import { assertComplete, JetStreamCommand, streamArg } from "../../lib/cli/jetstream/command.js";
import { listConsumers } from "../../lib/jetstream/lists.js";
import { assetAsJson } from "../../lib/output/jetstream/asset.js";
import { consumerReport } from "../../lib/output/jetstream/consumers.js";
import { leadersTable } from "../../lib/output/jetstream/format.js";

export default class ConsumerReport extends JetStreamCommand {
  static override summary = "Report on the consumers of a stream";
  static override examples = [{ description: "Who is behind?", command: "nats consumer report ORDERS" }];
  static override args = streamArg;
  static override flags = {
    raw: toggle("Show plain numbers", "r"),
    leaders: toggle("Add how many consumers each server leads", "l"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerReport);
    const stream = await this.stream(args.stream);
    const info = await stream.info();
    const listing = await listConsumers(stream.api, stream.name);
    if (flags.json) {
      await this.output.jsonArray(listing.items.map(assetAsJson));
    } else {
      await this.output.table(consumerReport(info, listing.items, flags.raw));
      if (flags.leaders) await this.output.table(leadersTable(listing.items, "Consumers"));
    }
    assertComplete(this.output, listing, "consumer");
  }
}
