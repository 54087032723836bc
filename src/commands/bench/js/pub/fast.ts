import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { batchFlag, outstandingFlag, storingFlags } from "../../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../../lib/cli/flags.js";

export default class BenchJsPubFast extends BenchCommand {
  static override summary = "Measure publishing in a fast batch, at the server's pace";
  static override description = "Needs nats-server 2.14.";
  static override examples = [
    {
      description: "With two acknowledgements outstanding",
      command: "nats bench js pub fast bench.js --create --max-outstanding-acks 2",
    },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = { ...storingFlags, ...batchFlag, ...outstandingFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchJsPubFast);
    await this.bench("js pub fast", args.subject, flags);
  }
}
