import type { Message } from "../../client/message.js";
import type { Delivery } from "../../jetstream/delivery.js";
import { messageAsJson } from "../../messaging/lines.js";
import type { Exchange } from "../../messaging/matching.js";
import type { Decoder } from "../../messaging/protobuf.js";
import { hexDump } from "../../values/bytes.js";
import { formatDuration } from "../../values/duration.js";
import { reasonOf } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { formatTime } from "../../values/time.js";
import { escapeJson, escapeLine } from "../escape.js";
import type { Output } from "../output.js";
import { bodyForReading, withLineEnd } from "./body.js";

type Switch = "raw" | "json" | "hex" | "headers-only" | "subjects-only" | "timestamp" | "delta-time";
export type PrinterOptions = Partial<Record<Switch, boolean>> & { decode?: Decoder; stream?: () => string };

const BLANK_LINE = Buffer.from("\n");

/** Numbers messages from 1, and writes each batch at once. */
export class MessagePrinter {
  private readonly start = Date.now();
  private count = 0;

  constructor(
    private readonly output: Output,
    private readonly options: PrinterOptions,
  ) {}

  take(exchanges: readonly Exchange<Message | Delivery>[]): Promise<void> {
    if (!this.options.json)
      return this.output.write(Buffer.concat(exchanges.flatMap((exchange) => this.render(exchange))));
    return this.output.jsonLines(
      exchanges.map(([message, reply]) =>
        reply ? { ...this.asJson(message), response: this.asJson(reply) } : this.asJson(message),
      ),
    );
  }

  private get hasBodies(): boolean {
    return !this.options["headers-only"] && !this.options["subjects-only"];
  }

  private asJson(message: Message): JsonObject {
    const json = messageAsJson(message, this.hasBodies);
    if (this.options.decode) json.decoded = this.decoded(message) ?? null;
    if (this.options["subjects-only"]) json.headers = {};
    return json;
  }

  private decoded({ subject, data }: Message): JsonObject | undefined {
    try {
      return this.options.decode?.(data);
    } catch (error) {
      this.output.warn(`the message on ${subject} is not of that Protobuf type: ${reasonOf(error)}`);
      return undefined;
    }
  }

  private bodyOf(message: Message): Buffer {
    const { raw, hex, decode } = this.options;
    const decoded = this.decoded(message);
    if (decoded) return Buffer.from(escapeJson(stringifyJson(decoded, raw ? undefined : 2)));
    if (hex || decode) return Buffer.from(raw ? message.data.toString("hex") : hexDump(message.data));
    return raw ? message.data : bodyForReading(this.output, message.data);
  }

  private render([message, reply]: Exchange<Message | Delivery>): Buffer[] {
    if (this.options.raw) return [message, reply ?? []].flat().map((each) => withLineEnd(this.bodyOf(each)));
    const mark = `[#${++this.count}]${this.timeOf(message)}`;
    return [
      ...this.block(`${mark} ${this.titleOf(message)}`, message),
      ...(reply ? this.block(`${mark} Matched reply on "${reply.subject}"`, reply) : []),
    ];
  }

  private block(title: string, message: Message): Buffer[] {
    const { fields, status, description = "" } = message;
    if (this.options["subjects-only"]) return [Buffer.from(`${escapeLine(title)}\n`)];
    const headers = [
      ...(status ? [`Status: ${status} ${description}`] : []),
      ...fields.map(([name, value]) => `${name}: ${value}`),
    ];
    const head = Buffer.from(
      `${[title, ...headers].map(escapeLine).join("\n")}\n${headers.length > 0 && this.hasBodies ? "\n" : ""}`,
    );
    return this.hasBodies && message.data.length > 0
      ? [head, withLineEnd(this.bodyOf(message)), BLANK_LINE]
      : [head, BLANK_LINE];
  }

  private titleOf(message: Message | Delivery): string {
    if (!("streamSeq" in message))
      return `Received on "${message.subject}"${message.reply && ` with reply "${message.reply}"`}`;
    const { streamSeq, pending, subject, time } = message;
    return `Received JetStream message: stream: ${this.options.stream?.() ?? ""} seq: ${formatInt(streamSeq)} / pending: ${formatInt(pending)} / subject: ${subject} / time: ${formatTime(time)}`;
  }

  private timeOf(message: Message | Delivery): string {
    const stored = "time" in message ? message.time : undefined;
    if (this.options.timestamp) return ` @ ${(stored ?? new Date()).toISOString()}`;
    return this.options["delta-time"]
      ? ` @ ${formatDuration(Math.max(0, Date.now() - (stored?.getTime() ?? this.start)))}`
      : "";
  }
}
