import { amountArgs, CounterCommand } from "../../lib/cli/counter-command.js";
import { jsonFlag } from "../../lib/cli/flags.js";

export default class CounterIncrement extends CounterCommand {
  static override summary = "Add to a counter, and print its new value";
  static override otherNames = ["incr", "inc", "i"];
  static override examples = [{ description: "By one", command: "nats counter increment visits.home 1" }];
  static override args = amountArgs;
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(CounterIncrement);
    await this.add(args, 1n, flags.json);
  }
}
