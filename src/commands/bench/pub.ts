import { BenchCommand } from "../../lib/cli/bench/command.js";
import { clientFlags, contentFlags, pacingFlags, spreadFlags } from "../../lib/cli/bench/flags.js";
import { requiredArg } from "../../lib/cli/flags.js";

export default class BenchPub extends BenchCommand {
  static override summary = "Measure publishing";
  static override description =
    "A message counts once the server has confirmed it, and its latency is the time until then.";
  static override examples = [
    { description: "As fast as it goes", command: "nats bench pub bench.a --msgs 10000000" },
    { description: "A steady load", command: "nats bench pub bench.a --throughput 50000 --duration 1m" },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = { ...clientFlags, ...pacingFlags, ...contentFlags, ...spreadFlags };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchPub);
    await this.bench("pub", args.subject, flags);
  }
}
