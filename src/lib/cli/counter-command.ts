import { JetStream } from "../jetstream/api.js";
import { type Counter, Counters, parseAmount } from "../jetstream/counters.js";
import { checkLiteralSubject } from "../values/subjects.js";
import { NatsCommand } from "./command.js";
import { jsonFlag, requiredArg, textFlag } from "./flags.js";

export const counterArg = { subject: requiredArg("The counter's subject") };
export const amountArgs = { ...counterArg, value: requiredArg("A whole number, of any size") };
export const counterFlags = {
  stream: textFlag("The stream; the one that stores the subject unless given", "NAME"),
  json: jsonFlag,
};

export abstract class CounterCommand extends NatsCommand {
  protected async counters(subject: string, stream?: string): Promise<Counters> {
    return Counters.of(new JetStream(await this.connect()), subject, stream);
  }

  protected async read(subject: string, { stream }: { stream?: string }): Promise<Counter> {
    return (await this.counters(checkLiteralSubject(subject), stream)).get(subject);
  }

  protected async add(
    { subject, value }: Record<"subject" | "value", string>,
    sign: bigint,
    json: boolean,
  ): Promise<void> {
    const amount = sign * parseAmount(value);
    const counters = await this.counters(checkLiteralSubject(subject));
    await this.showValue({ subject, value: await counters.add(subject, amount) }, json);
  }

  protected showValue({ subject, value }: Pick<Counter, "subject" | "value">, json: boolean): Promise<void> {
    return json ? this.output.json({ subject, value }) : this.output.lines(String(value));
  }
}
