import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { batchFlag, storingFlags } from "../../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../../lib/cli/flags.js";

export default class BenchJsPubAtomic extends BenchCommand {
  static override summary = "Measure publishing in atomic batches";
  static override description = "Needs nats-server 2.12. Latency is that of a batch.";
  static override otherNames = ["batch"];
  static override examples = [
    { description: "A hundred at a time", command: "nats bench js pub atomic bench.js --create --batch 100" },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = { ...storingFlags, ...batchFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchJsPubAtomic);
    await this.bench("js pub atomic", args.subject, flags);
  }
}
