import { headerMap, type Headers, parseHeaders } from "../../client/message.js";
import type { Delivery } from "../../jetstream/delivery.js";
import type { StoredMessage } from "../../jetstream/types.js";
import { formatInt } from "../../values/integer.js";
import { stringifyJson } from "../../values/json.js";
import { formatTime } from "../../values/time.js";
import { escapeJson, escapeLine } from "../escape.js";
import { bodyForReading } from "../messaging/body.js";
import type { Output } from "../output.js";

const NEWLINE = Buffer.from("\n");

export interface MessageView {
  json: boolean;
  raw: boolean;
}

/** A body is byte for byte, except on a terminal when it is not asked for raw. */
function render(output: Output, title: string, { fields }: Headers, data: Buffer, raw: boolean): Buffer {
  if (raw) return Buffer.concat([data, NEWLINE]);
  const head = [title, ...fields.map(([name, value]) => `  ${name}: ${value}`)].map(escapeLine).join("\n");
  const body = bodyForReading(output, data);
  const ending = body.length === 0 || body.at(-1) === NEWLINE[0] ? "\n" : "\n\n";
  return Buffer.concat([Buffer.from(`${head}\n\n`), body, Buffer.from(ending)]);
}

function jsonLine(value: object): Buffer {
  return Buffer.from(`${escapeJson(stringifyJson(value))}\n`);
}

export function showStored(
  output: Output,
  messages: readonly StoredMessage[],
  { json, raw }: MessageView,
): Promise<void> {
  const parts = messages.map((message) => {
    if (json) return jsonLine(message);
    const { seq, subject, time, hdrs = "", data = "" } = message;
    const headers = parseHeaders(Buffer.from(hdrs, "base64"));
    return render(
      output,
      `[${seq}] Subject: ${subject} Received: ${time}`,
      headers,
      Buffer.from(data, "base64"),
      raw,
    );
  });
  return output.write(Buffer.concat(parts));
}

export function showDelivery(output: Output, delivery: Delivery, { json, raw }: MessageView): Promise<void> {
  const { subject, tries, streamSeq: seq, consumerSeq, pending, fields, data } = delivery;
  const time = formatTime(delivery.time);
  if (json)
    return output.write(
      jsonLine({
        subject,
        seq,
        consumer_seq: consumerSeq,
        tries,
        pending,
        time,
        headers: headerMap(fields),
        data: data.toString("base64"),
        encoding: "base64",
      }),
    );
  const title = `[${time}] subj: ${subject} / tries: ${tries} / cons seq: ${consumerSeq} / str seq: ${seq} / pending: ${formatInt(pending)}`;
  return output.write(render(output, title, delivery, data, raw));
}
