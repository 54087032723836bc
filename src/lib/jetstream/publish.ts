import { randomUUID } from "node:crypto";
import type { Connection } from "../client/connection.js";
import type { Outgoing } from "../client/message.js";
import { RequestError } from "../client/requests.js";
import { NatsopsError } from "../values/errors.js";
import type { Int } from "../values/integer.js";
import { isObject, parseJson } from "../values/json.js";
import { ApiError, type JetStream } from "./api.js";

export interface PubAck {
  stream: string;
  seq: Int;
  domain?: string;
  duplicate?: boolean;
  /** A counter's new value. */
  val?: string;
  batch?: string;
  count?: number;
}

function readAck(data: Buffer, doing: string): PubAck {
  let ack: unknown;
  try {
    ack = parseJson(data.toString());
  } catch {
    ack = undefined;
  }
  if (isObject(ack) && isObject(ack.error)) {
    const { err_code, code, description } = ack.error;
    throw new ApiError(Number(err_code), Number(code), `cannot ${doing}: ${String(description)}`);
  }
  if (isObject(ack) && typeof ack.stream === "string") return ack as unknown as PubAck;
  throw new NatsopsError("failed", `cannot ${doing}: something else answered in place of a stream`);
}

async function send(
  connection: Connection,
  { subject, data, fields }: Outgoing,
  doing: string,
): Promise<Buffer> {
  try {
    return (await connection.request(subject, data, { fields })).data;
  } catch (error) {
    if (!(error instanceof RequestError) || error.failure === "denied") throw error;
    const reason =
      error.failure === "no-responders"
        ? `no stream stores ${subject}`
        : `${error.message}; it may have been stored all the same`;
    throw new RequestError(error.failure, `cannot ${doing}: ${reason}`);
  }
}

/** Returns once a stream has it. It is never sent twice. */
export async function store(connection: Connection, message: Outgoing, doing = "publish"): Promise<PubAck> {
  return readAck(await send(connection, message, doing), doing);
}

/** The stream keeps all of them or none (ADR-50). */
export async function storeAtomically(api: JetStream, messages: readonly Outgoing[]): Promise<PubAck> {
  // An older server would store them one by one.
  await api.require("2.12", "atomic batches");
  const [id, doing] = [randomUUID(), "publish the batch"];
  let reply: Buffer = Buffer.alloc(0);
  for (const [index, message] of messages.entries()) {
    const marks: Outgoing["fields"] = [
      ["Nats-Batch-Id", id],
      ["Nats-Batch-Sequence", String(index + 1)],
    ];
    if (index === messages.length - 1) marks.push(["Nats-Batch-Commit", "1"]);
    reply = await send(api.connection, { ...message, fields: [...message.fields, ...marks] }, doing);
    if (reply.length > 0) readAck(reply, doing);
  }
  return readAck(reply, doing);
}
