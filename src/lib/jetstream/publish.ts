import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../client/connection.js";
import type { Outgoing } from "../client/message.js";
import { RequestError } from "../client/requests.js";
import { NatsopsError } from "../values/errors.js";
import type { Int } from "../values/integer.js";
import { JetStream, parseAnswer } from "./api.js";
import { streamNames } from "./lists.js";

const ELECTION_POLL = 250;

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
  const ack = parseAnswer(data, doing);
  if (typeof ack?.stream === "string") return ack as unknown as PubAck;
  throw new NatsopsError("failed", `cannot ${doing}: something else answered in place of a stream`);
}

/** Nobody listens while a stream elects a leader, just as if there were no stream. */
async function leaderlessStream(api: JetStream, subject: string): Promise<string | undefined> {
  return api.connection.details.greeting.cluster
    ? (await streamNames(api, subject).catch(() => []))[0]
    : undefined;
}

async function send(
  connection: Connection,
  { subject, data, fields }: Outgoing,
  doing: string,
  mayWait = true,
): Promise<Buffer> {
  const start = performance.now();
  for (;;) {
    try {
      return (await connection.request(subject, data, { fields })).data;
    } catch (error) {
      if (!(error instanceof RequestError) || error.failure === "denied") throw error;
      if (error.failure !== "no-responders")
        throw new RequestError(
          error.failure,
          `cannot ${doing}: ${error.message}; it may have been stored all the same`,
        );
      const api = new JetStream(connection);
      const stream = await leaderlessStream(api, subject);
      if (!stream) throw new RequestError("no-responders", `cannot ${doing}: no stream stores ${subject}`);
      if (!mayWait || performance.now() - start > api.patience)
        throw new RequestError("timeout", `cannot ${doing}: stream ${stream} has no leader`);
    }
    await sleep(ELECTION_POLL);
  }
}

/**
 * Returns once a stream has it. It is sent again only if nobody got it, and not even then if `isOneOfMany` in
 * flight, whose order that would change.
 */
export async function store(
  connection: Connection,
  message: Outgoing,
  doing = "publish",
  { isOneOfMany = false } = {},
): Promise<PubAck> {
  return readAck(await send(connection, message, doing, !isOneOfMany), doing);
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
