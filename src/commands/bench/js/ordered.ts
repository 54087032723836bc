import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { pullingFlags } from "../../../lib/cli/bench/flags.js";

export default class BenchJsOrdered extends BenchCommand {
  static override summary = "Measure reading a stream in order, without acknowledgements";
  static override description = "Each client reads every message, from an ephemeral consumer of its own.";
  static override examples = [
    { description: "What bench js pub has stored", command: "nats bench js ordered --msgs 100000" },
  ];
  static override flags = pullingFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(BenchJsOrdered);
    await this.bench("js ordered", undefined, flags);
  }
}
