import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { clientFlags, contentFlags, pacingFlags, scenarioFlag } from "../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../lib/cli/flags.js";

export default class BenchServiceRequest extends BenchCommand {
  static override summary = "Measure requests, one at a time for each client";
  static override examples = [
    {
      description: "Against bench service serve",
      command: "nats bench service request bench.svc --msgs 20000",
    },
    {
      description: "As a gate",
      command: "nats bench service request bench.svc --throughput 1000 --duration 30s --max-p99 5ms",
    },
  ];
  static override args = { subject: requiredArg("Subject of the service") };
  static override flags = { ...clientFlags, ...pacingFlags, ...contentFlags, ...scenarioFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchServiceRequest);
    await this.bench("service request", args.subject, flags);
  }
}
