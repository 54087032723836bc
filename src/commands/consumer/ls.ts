import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import {
  assertComplete,
  JetStreamCommand,
  noSelectFlag,
  streamArg,
} from "../../lib/cli/jetstream/command.js";
import { consumerNames, listConsumers } from "../../lib/jetstream/lists.js";
import { consumersTable } from "../../lib/output/jetstream/consumers.js";

export default class ConsumerLs extends JetStreamCommand {
  static override summary = "List the consumers of a stream";
  static override otherNames = ["list"];
  static override examples = [{ description: "Their names", command: "nats consumer ls ORDERS --names" }];
  static override args = streamArg;
  static override flags = { names: toggle("Only the names", "n"), ...noSelectFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerLs);
    const { api, name } = await this.stream(args.stream);
    if (flags.names || flags.json) return this.output.names(await consumerNames(api, name), flags.json);
    const listing = await listConsumers(api, name);
    if (listing.items.length > 0) await this.output.table(consumersTable(listing.items));
    else if (listing.unavailable.size === 0) await this.output.lines("No consumers");
    assertComplete(this.output, listing, "consumer");
  }
}
