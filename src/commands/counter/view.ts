import { counterArg, CounterCommand, counterFlags } from "../../lib/cli/counter-command.js";
import { isObject, plainText } from "../../lib/values/json.js";

export default class CounterView extends CounterCommand {
  static override summary = "Show a counter with its last change and its sources";
  static override otherNames = ["v"];
  static override examples = [
    { description: "What each region has added", command: "nats counter view visits.home" },
  ];
  static override args = counterArg;
  static override flags = counterFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(CounterView);
    const counter = await this.read(args.subject, flags);
    if (flags.json) return this.output.json(counter);
    const sources = Object.entries(counter.sources).flatMap(([stream, values]) =>
      Object.entries(isObject(values) ? values : {}).map(
        ([subject, value]) => [`${stream} > ${subject}`, plainText(value)] as const,
      ),
    );
    await this.output.details(`Counter ${counter.subject}`, [
      ["Value", String(counter.value)],
      ["Last Increment", String(counter.increment)],
      ...sources,
    ]);
  }
}
