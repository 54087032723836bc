import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { durableFlags, latencyGate } from "../../../lib/cli/bench/flags.js";

export default class BenchJsFetch extends BenchCommand {
  static override summary = "Measure a durable consumer that pulls a batch at a time";
  static override description = "Latency is that of a batch.";
  static override examples = [{ description: "Small batches", command: "nats bench js fetch --batch 10" }];
  static override flags = { ...durableFlags, ...latencyGate };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchJsFetch);
    await this.bench("js fetch", undefined, flags);
  }
}
