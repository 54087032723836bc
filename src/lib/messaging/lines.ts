// A message as a line of JSON: what `sub --json` writes, and `pub --jsonl` reads.
import { headerMap, type Message, type Outgoing, parseHeaders } from "../client/message.js";
import type { Delivery } from "../jetstream/delivery.js";
import { decodeBase64, encodeBytes } from "../values/bytes.js";
import { about, reasonOf, usageError } from "../values/errors.js";
import { isObject, type JsonObject, parseJsonDocument } from "../values/json.js";
import { formatTime } from "../values/time.js";

/** These were about the publish that stored a message. A stream would drop it if they came again. */
const SPENT_HEADER = /^Nats-(Expected|Batch)-/;

export function messageAsJson(message: Message | Delivery, withData = true): JsonObject {
  const { subject, reply, fields, data } = message;
  const origin =
    "streamSeq" in message
      ? { seq: message.streamSeq, pending: message.pending, time: formatTime(message.time) }
      : { reply: reply || undefined, time: formatTime(new Date()) };
  return {
    subject,
    ...origin,
    headers: headerMap(fields),
    ...(withData ? encodeBytes(data) : { data: null }),
  };
}

function fieldsOf(headers: unknown): Outgoing["fields"] {
  if (!isObject(headers)) throw usageError("headers must be an object");
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => {
      if (typeof value !== "string") throw usageError(`the header ${name} must be text`);
      return [name, value];
    }),
  );
}

/** It also takes the lines of `stream view` and `consumer next`, which have a `seq` and are always in base64. */
export function messageFromJson(line: string, subjectInstead?: string): Outgoing {
  let json: unknown;
  try {
    json = parseJsonDocument(line.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw usageError(reasonOf(error).replace("line 1, ", ""));
  }
  if (!isObject(json)) throw usageError("it is not an object");
  const { data = "", hdrs, headers, encoding = "seq" in json ? "base64" : "utf-8" } = json;
  const subject = subjectInstead ?? json.subject;
  if (typeof subject !== "string") throw usageError("it has no subject");
  if (data === null) throw usageError("its body was not recorded");
  if (typeof data !== "string") throw usageError("data must be text");
  if (encoding !== "base64" && encoding !== "utf-8" && encoding !== "utf8")
    throw usageError("encoding must be utf-8 or base64");
  const fields =
    typeof hdrs === "string"
      ? parseHeaders(about("hdrs", () => decodeBase64(hdrs))).fields
      : fieldsOf(headers ?? {});
  return {
    subject,
    fields: "seq" in json ? fields.filter(([name]) => !SPENT_HEADER.test(name)) : fields,
    data: encoding === "base64" ? about("data", () => decodeBase64(data)) : Buffer.from(data),
  };
}
