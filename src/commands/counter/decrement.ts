import { amountArgs, CounterCommand } from "../../lib/cli/counter-command.js";
import { jsonFlag } from "../../lib/cli/flags.js";

export default class CounterDecrement extends CounterCommand {
  static override summary = "Take from a counter, and print its new value";
  static override otherNames = ["decr", "dec", "d"];
  static override examples = [{ description: "By five", command: "nats counter decrement stock.widgets 5" }];
  static override args = amountArgs;
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(CounterDecrement);
    await this.add(args, -1n, flags.json);
  }
}
