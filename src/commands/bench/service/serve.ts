import { BenchCommand } from "../../../lib/cli/bench/command.js";
import { clientFlags, countFlag, scenarioFlag, sleepFlag } from "../../../lib/cli/bench/flags.js";
import { requiredArg } from "../../../lib/cli/flags.js";

export default class BenchServiceServe extends BenchCommand {
  static override summary = "Answer the requests of a benchmark, until Ctrl-C";
  static override description =
    "It shares natscli's queue group. A request of a scenario says which, and is decoded that way; --scenario is for those that do not.";
  static override examples = [
    { description: "Four instances", command: "nats bench service serve bench.svc --clients 4" },
  ];
  static override args = { subject: requiredArg("Subject to answer on") };
  static override flags = {
    ...clientFlags,
    msgs: countFlag("Stop after this many requests", 1),
    ...sleepFlag,
    ...scenarioFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchServiceServe);
    await this.bench("service serve", args.subject, flags);
  }
}
