import { forceFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { askText, confirm } from "../../lib/cli/prompts.js";
import { shortTime } from "../../lib/output/jetstream/format.js";
import { NatsopsError, usageError } from "../../lib/values/errors.js";
import { parseMoment } from "../../lib/values/time.js";

/** A time that has passed would resume a paused consumer. */
function parseEnd(text: string): string {
  const end = parseMoment(text, "ahead");
  if (Date.parse(end) <= Date.now()) throw usageError(`${shortTime(end)} has passed`);
  return end;
}

export default class ConsumerPause extends JetStreamCommand {
  static override summary = "Stop the deliveries of a consumer until a time";
  static override examples = [{ description: "For an hour", command: "nats consumer pause ORDERS SHIP 1h" }];
  static override args = {
    ...consumerArgs,
    until: optionalArg("A duration, or a time; UTC unless it has a zone"),
  };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerPause);
    const consumer = await this.consumer(args);
    const until =
      args.until === undefined
        ? await askText("Pause until (a time or a duration)", "UNTIL", parseEnd, "1h")
        : parseEnd(args.until);
    await confirm(`pause ${consumer.title} until ${shortTime(until)}`, flags.force);
    const state = await consumer.pause(until);
    if (!state.paused)
      throw new NatsopsError(
        "failed",
        `${consumer.title} is not paused: by the server's clock, that time has passed`,
      );
    await (flags.json
      ? this.output.json(state)
      : this.output.lines(`Paused ${consumer.title} until ${shortTime(state.pause_until)}`));
  }
}
