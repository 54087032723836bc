import type { Msg } from "@nats-io/nats-core";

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
}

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

export function toMessage(message: Msg): Message {
  const { _rdata: raw = new Uint8Array() } = message as Msg & { _rdata?: Uint8Array };
  const whole = Buffer.from(raw.buffer, raw.byteOffset, raw.length);
  const split = whole.length - message.data.length;
  const headers = split > 0 ? parseHeaders(whole.subarray(0, split)) : { fields: [] };
  return { subject: message.subject, reply: message.reply ?? "", data: whole.subarray(split), ...headers };
}
