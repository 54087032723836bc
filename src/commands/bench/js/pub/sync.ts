import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { storingFlags } from "../../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../../lib/cli/flags.js";

export default class BenchJsPubSync extends BenchCommand {
  static override summary = "Measure publishing with a wait for each acknowledgement";
  static override examples = [
    { description: "Into a new stream", command: "nats bench js pub sync bench.js --create" },
  ];
  static override args = { subject: requiredArg("Subject to publish to") };
  static override flags = storingFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchJsPubSync);
    await this.bench("js pub sync", args.subject, flags);
  }
}
