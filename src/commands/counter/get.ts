import { counterArg, CounterCommand, counterFlags } from "../../lib/cli/counter-command.js";

export default class CounterGet extends CounterCommand {
  static override summary = "Print a counter's value";
  static override otherNames = ["g"];
  static override examples = [
    { description: "In the stream that has the subject", command: "nats counter get visits.home" },
  ];
  static override args = counterArg;
  static override flags = counterFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(CounterGet);
    await this.showValue(await this.read(args.subject, flags), flags.json);
  }
}
