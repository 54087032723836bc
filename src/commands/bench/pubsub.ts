import { BenchCommand } from "../../lib/cli/bench/command.js";
import { pubsubFlags } from "../../lib/cli/bench/flags.js";
import { requiredArg } from "../../lib/cli/flags.js";

export default class BenchPubsub extends BenchCommand {
  static override summary = "Measure both ends at once, with latency and loss";
  static override description =
    "Latency is from when a message was due until a subscriber can use it. Without --throughput, it is mostly the wait in full queues.";
  static override examples = [
    {
      description: "Fan-out to ten",
      command: "nats bench pubsub bench.a --subs 10 --throughput 10000 --duration 10s",
    },
    {
      description: "JSON or Protobuf? What does encryption cost?",
      command: "nats bench pubsub bench.a --scenario all --throughput 2000 --duration 2s",
    },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = pubsubFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchPubsub);
    await this.bench("pubsub", args.subject, flags);
  }
}
