import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { pacingFlags, streamFlags } from "../../../../lib/cli/bench/flags.js";

export default class BenchJsGetSync extends BenchCommand {
  static override summary = "Measure getting messages one by one";
  static override examples = [
    { description: "From the start of the stream", command: "nats bench js get sync --msgs 20000" },
  ];
  static override flags = { ...streamFlags, ...pacingFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchJsGetSync);
    await this.bench("js get sync", undefined, flags);
  }
}
