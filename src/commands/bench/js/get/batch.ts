import { BenchCommand } from "../../../../lib/cli/bench/command.js";
import { batchFlag, latencyGate, sleepFlag, streamFlags } from "../../../../lib/cli/bench/flags.js";
import { textFlag } from "../../../../lib/cli/flags.js";

export default class BenchJsGetBatch extends BenchCommand {
  static override summary = "Measure getting messages in batches";
  static override description =
    "Needs nats-server 2.11, and a stream with allow_direct. Latency is that of a batch.";
  static override examples = [
    { description: "A thousand at a time", command: "nats bench js get batch --batch 1000" },
  ];
  static override flags = {
    ...streamFlags,
    ...batchFlag,
    filter: textFlag("Only messages with this subject", "SUBJECT"),
    ...sleepFlag,
    ...latencyGate,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchJsGetBatch);
    await this.bench("js get batch", undefined, {
      ...flags,
      filter: flags.filter === undefined ? undefined : [flags.filter],
    });
  }
}
