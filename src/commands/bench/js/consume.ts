import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { durableFlags } from "../../../lib/cli/bench/flags.js";

export default class BenchJsConsume extends BenchCommand {
  static override summary = "Measure a durable consumer that keeps its pulls topped up";
  static override examples = [{ description: "Four workers", command: "nats bench js consume --clients 4" }];
  static override flags = durableFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(BenchJsConsume);
    await this.bench("js consume", undefined, flags);
  }
}
