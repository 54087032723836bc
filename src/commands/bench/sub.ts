import { BenchCommand } from "../../lib/cli/bench/command.js";
import { clientFlags, idleFlag } from "../../lib/cli/bench/flags.js";
import { requiredArg, toggle } from "../../lib/cli/flags.js";

export default class BenchSub extends BenchCommand {
  static override summary = "Measure subscribing";
  static override description = "Each client gets every message. The clock starts with the first.";
  static override examples = [
    { description: "Start this first, then bench pub", command: "nats bench sub bench.a --msgs 10000000" },
  ];
  static override args = { subject: requiredArg("Subject to subscribe to") };
  static override flags = { ...clientFlags, multisubject: toggle("Subscribe to SUBJECT.*"), ...idleFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(BenchSub);
    await this.bench("sub", args.subject, flags);
  }
}
