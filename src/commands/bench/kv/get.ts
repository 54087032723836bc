import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { bucketFlags, pacingFlags } from "../../../lib/cli/bench/flags.js";

export default class BenchKvGet extends BenchCommand {
  static override summary = "Measure reading keys";
  static override examples = [
    { description: "Those that bench kv put has written", command: "nats bench kv get --randomize 100000" },
  ];
  static override flags = { ...bucketFlags, ...pacingFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchKvGet);
    await this.bench("kv get", undefined, flags);
  }
}
