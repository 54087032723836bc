import { JetStream } from "../../jetstream/api.js";
import { Consumer } from "../../jetstream/consumer.js";
import { consumerNames, streamNames } from "../../jetstream/lists.js";
import { checkName, isInternal, parseSequence } from "../../jetstream/names.js";
import { Stream } from "../../jetstream/stream.js";
import type { Listing } from "../../jetstream/types.js";
import type { Output } from "../../output/output.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { once } from "../../values/once.js";
import { count } from "../../values/words.js";
import { type Input, NatsCommand } from "../command.js";
import { globalFlags, optionalArg, toggle } from "../flags.js";
import { askText, canAsk, choose } from "../prompts.js";

export const streamArg = { stream: optionalArg("Name of the stream; a terminal offers a list") };
export const consumerArgs = {
  ...streamArg,
  consumer: optionalArg("Name of the consumer; a terminal offers a list"),
};
export const noSelectFlag = { "no-select": toggle("Never offer a list") };

/** The base of the `stream` and `consumer` commands. */
export abstract class JetStreamCommand extends NatsCommand {
  static override baseFlags = {
    ...globalFlags,
    all: toggle("Include the streams of buckets and MQTT where streams are listed, matched or offered", "a"),
  };

  protected readonly jetStream = once(async () => new JetStream(await this.connect()));
  private includesInternal = false;
  private offersLists = true;

  protected override async input<T extends typeof NatsCommand>(command: T): Promise<Input<T>> {
    const input = await super.input(command);
    const flags = input.flags as JsonObject;
    this.includesInternal = Boolean(flags.all);
    this.offersLists = !flags["no-select"];
    return input;
  }

  protected isListed(stream: string): boolean {
    return this.includesInternal || !isInternal(stream);
  }

  protected async stream(name: string | undefined): Promise<Stream> {
    const names = async (): Promise<string[]> =>
      (await streamNames(await this.jetStream())).filter((each) => this.isListed(each));
    const chosen = await this.nameOf("stream", name, names);
    return new Stream(await this.jetStream(), chosen);
  }

  protected async consumer(args: Partial<Record<"stream" | "consumer", string>>): Promise<Consumer> {
    const stream = await this.stream(args.stream);
    return new Consumer(
      stream,
      await this.nameOf("consumer", args.consumer, () => consumerNames(stream.api, stream.name)),
    );
  }

  protected warnOfBucket({ name }: Stream): void {
    if (isInternal(name))
      this.output.warn(`${name} holds a bucket or MQTT state, which changing the stream itself can break`);
  }

  private async nameOf(
    noun: string,
    given: string | undefined,
    list: () => Promise<string[]>,
  ): Promise<string> {
    if (given !== undefined) return checkName(given);
    if (!this.offersLists || !canAsk())
      throw usageError(`the argument ${noun.toUpperCase()} is needed`, `See the names with: nats ${noun} ls`);
    const names = await list();
    if (names.length === 0) throw new NatsopsError("not-found", `there is no ${noun} to choose from`);
    return choose(`Select a ${noun}`, names, noun.toUpperCase());
  }
}

/** After a list has been printed, names what it lacks and exits 6. */
export function assertComplete(output: Output, { unavailable }: Listing<unknown>, noun: string): void {
  for (const [name, reason] of unavailable) output.warn(`${noun} ${name} is offline: ${reason}`);
  if (unavailable.size > 0)
    throw new NatsopsError("partial", `nothing is known of ${count(unavailable.size, `offline ${noun}`)}`);
}

export async function sequenceArgument(given: string | undefined): Promise<Int> {
  return given === undefined ? askText("Sequence of the message", "ID", parseSequence) : parseSequence(given);
}
