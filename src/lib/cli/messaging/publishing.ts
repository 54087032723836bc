import { type Outgoing, sizeOf } from "../../client/message.js";
import { JetStream } from "../../jetstream/api.js";
import { type PubAck, store, storeAtomically } from "../../jetstream/publish.js";
import type { Output } from "../../output/output.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { formatSize, MIB } from "../../values/size.js";
import { count } from "../../values/words.js";
import type { Session } from "../lasting.js";
import type { Outbox } from "./sending.js";

/** Beyond this many, messages are only counted. */
const MOST_LISTED = 20;
const LARGEST_BATCH = 256 * MIB;

export interface Publishing {
  mode: "core" | "jetstream" | "atomic";
  reply?: string;
  /** Further headers for each message. */
  schedule?: () => Outgoing["fields"];
  /** How many there will be, if that is known. */
  total?: number;
  quiet: boolean;
  json: boolean;
}

function ackInWords({ stream, seq, domain, duplicate, val, count: size }: PubAck): string {
  const details = {
    Stream: stream,
    Sequence: formatInt(seq),
    Domain: domain,
    Duplicate: duplicate,
    "Counter Value": val,
    Batch: size,
  };
  return `Stored in ${Object.entries(details)
    .flatMap(([name, value]) => (value ? `${name}: ${String(value)}` : []))
    .join(" ")}`;
}

/** Reports a message only once the server has confirmed it. */
export class Publisher {
  private confirmed = 0;
  private bytes = 0;

  constructor(
    private readonly output: Output,
    private readonly session: Session,
    private readonly how: Publishing,
  ) {}

  async send(outbox: Outbox): Promise<void> {
    const { mode, quiet } = this.how;
    const batches = outbox.batches(this.session, mode === "jetstream");
    // An older server would store it as any other message.
    if (this.how.schedule) await new JetStream(this.session.connection).require("2.12", "schedules");
    try {
      if (mode === "atomic") await this.sendAtomically(batches);
      else
        for await (const batch of batches)
          await (mode === "core" ? this.sendCore(batch) : this.sendStored(batch));
    } catch (error) {
      if (error === this.session.signal.reason && outbox.isEndless && mode !== "atomic") return;
      if (!(error instanceof NatsopsError)) throw error;
      const before = this.confirmed > 0 ? `; ${count(this.confirmed, "message")} had been confirmed` : "";
      throw new NatsopsError(error.kind, error.message + before, { hint: error.hint, cause: error });
    } finally {
      if (!quiet && this.confirmed > MOST_LISTED)
        this.output.notice(`Published ${count(this.confirmed, "message")}, ${formatSize(this.bytes)} in all`);
    }
  }

  /** What comes before one that cannot be sent is confirmed all the same. */
  private async sendCore(batch: Outgoing[]): Promise<void> {
    const connection = await this.session.lifeline.live();
    let sent = 0;
    try {
      for (const { subject, data, fields } of batch) {
        connection.publish(subject, data, this.how.reply, { fields });
        sent++;
      }
    } finally {
      await connection.confirm();
      await this.report(batch.slice(0, sent));
    }
  }

  private async sendStored(batch: Outgoing[]): Promise<void> {
    for (const message of batch) {
      const fields = [...message.fields, ...(this.how.schedule?.() ?? [])];
      await this.report([message], await store(await this.session.lifeline.live(), { ...message, fields }));
    }
  }

  /** All are read first, as the server gives a batch up after ten seconds of silence. */
  private async sendAtomically(batches: AsyncIterable<Outgoing[]>): Promise<void> {
    const messages: Outgoing[] = [];
    let size = 0;
    for await (const batch of batches) {
      for (const message of batch) size += sizeOf(message) + 200;
      if (size > LARGEST_BATCH) throw usageError(`the batch is larger than ${formatSize(LARGEST_BATCH)}`);
      messages.push(...batch);
    }
    this.session.signal.throwIfAborted();
    if (messages.length === 0) throw usageError("there are no messages for the batch");
    await this.report(
      messages,
      await storeAtomically(new JetStream(await this.session.lifeline.live()), messages),
    );
  }

  /** `ack` is that of the last of them. */
  private async report(messages: Outgoing[], ack?: PubAck): Promise<void> {
    const { quiet, json, total = 0 } = this.how;
    const listed =
      quiet || json
        ? []
        : messages.slice(0, Math.max(0, total > MOST_LISTED ? 0 : MOST_LISTED - this.confirmed));
    for (const { subject, data } of listed)
      this.output.notice(`Published ${data.length} bytes to "${subject}"`);
    if (ack && !quiet && !json && (listed.length > 0 || ack.batch)) this.output.notice(ackInWords(ack));
    if (json)
      await this.output.jsonLines(
        messages.map(({ subject, data }, index) => ({
          subject,
          bytes: data.length,
          ...(index === messages.length - 1 && ack),
        })),
      );
    this.confirmed += messages.length;
    this.bytes += messages.reduce((sum, { data }) => sum + data.length, 0);
    if (!quiet && total > MOST_LISTED) this.output.progress?.update("Publishing", this.confirmed, total);
  }
}
