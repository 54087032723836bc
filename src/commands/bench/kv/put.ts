import { BenchCommand } from "../../../lib/cli/bench/command.js";
import {
  bucketFlags,
  historyFlag,
  pacingFlags,
  purgeFlag,
  storageFlags,
} from "../../../lib/cli/bench/flags.js";

export default class BenchKvPut extends BenchCommand {
  static override summary = "Measure writing keys";
  static override description =
    "The keys are numbers from 0 up. The default bucket is created; one that you name must exist.";
  static override examples = [
    { description: "Into a bucket in memory", command: "nats bench kv put --storage memory --purge" },
  ];
  static override flags = { ...bucketFlags, ...pacingFlags, ...storageFlags, ...historyFlag, ...purgeFlag };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchKvPut);
    await this.bench("kv put", undefined, flags);
  }
}
