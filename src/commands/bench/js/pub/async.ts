import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { batchFlag, storingFlags } from "../../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../../lib/cli/flags.js";

export default class BenchJsPubAsync extends BenchCommand {
  static override summary = "Measure publishing with many acknowledgements in flight";
  static override description =
    "Each acknowledgement lets the next message go, so --batch are always in flight.";
  static override examples = [
    {
      description: "Into three replicas",
      command: "nats bench js pub async bench.js --create --replicas 3 --msgs 1000000",
    },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = { ...storingFlags, ...batchFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchJsPubAsync);
    await this.bench("js pub async", args.subject, flags);
  }
}
