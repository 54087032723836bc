import { forceFlag, jsonFlag } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { confirm } from "../../lib/cli/prompts.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ConsumerResume extends JetStreamCommand {
  static override summary = "End the pause of a consumer";
  static override examples = [
    { description: "Deliver again now", command: "nats consumer resume ORDERS SHIP" },
  ];
  static override args = consumerArgs;
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerResume);
    const consumer = await this.consumer(args);
    if (!(await consumer.info()).paused) throw new NatsopsError("failed", `${consumer.title} is not paused`);
    await confirm(`resume ${consumer.title}`, flags.force);
    const state = await consumer.pause();
    await (flags.json ? this.output.json(state) : this.output.lines(`Resumed ${consumer.title}`));
  }
}
