import type { Msg } from "@nats-io/nats-core";
import { usageError } from "../values/errors.js";

export interface Headers {
  /** Set by a server on what is not a message, such as 408 for a pull that has expired. */
  status?: number;
  description?: string;
  /** In their order; a name may come twice. */
  fields: [name: string, value: string][];
}

export interface Message extends Headers {
  subject: string;
  reply: string;
  data: Buffer;
  /** Which of its subscription's interests it came by. */
  interest?: number;
}

export type Outgoing = Pick<Message, "subject" | "fields" | "data">;

/** Takes whatever is there, where nats.js throws on a name with a space or an accent. */
export function parseHeaders(block: Buffer): Headers {
  const [first = "", ...lines] = block.toString().split("\r\n");
  const [, status, description] = /^NATS\/1\.0 +(\d+) *(.*)/.exec(first) ?? [];
  const fields = lines.filter(Boolean).map((line): [string, string] => {
    const [name = "", ...value] = line.split(":");
    return [name, value.join(":").trim()];
  });
  return { status: status ? Number(status) : undefined, description, fields };
}

export function headerOf({ fields }: Headers, wanted: string): string | undefined {
  return fields.find(([name]) => name === wanted)?.[1];
}

export function toMessage(message: Msg, interest?: number): Message {
  const { _rdata: raw = new Uint8Array() } = message as Msg & { _rdata?: Uint8Array };
  const whole = Buffer.from(raw.buffer, raw.byteOffset, raw.length);
  const split = whole.length - message.data.length;
  const { status, description, fields }: Headers =
    split > 0 ? parseHeaders(whole.subarray(0, split)) : { fields: [] };
  return {
    subject: message.subject,
    reply: message.reply ?? "",
    data: whole.subarray(split),
    interest,
    status,
    description,
    fields,
  };
}

export function headerMap(fields: Headers["fields"]): Record<string, string[]> {
  const byName = new Map<string, string[]>();
  for (const [name, value] of fields) if (!byName.get(name)?.push(value)) byName.set(name, [value]);
  return Object.fromEntries(byName);
}

/** A line break would start another header. */
export function checkField([name, value]: Headers["fields"][number]): void {
  if (/[:\r\n]/.test(name) || /[\r\n]/.test(value))
    throw usageError(`the header "${name}" has a line break, or a colon in its name`);
}

export function encodeHeaders(fields: Headers["fields"]): Buffer {
  fields.forEach(checkField);
  return Buffer.from(`NATS/1.0\r\n${fields.map(([name, value]) => `${name}: ${value}\r\n`).join("")}\r\n`);
}

/** What counts against the maximum payload. */
export function sizeOf({ data, fields }: Omit<Outgoing, "subject">): number {
  return data.length + (fields.length > 0 ? encodeHeaders(fields).length : 0);
}
