// Reading without a consumer (ADR-31), which in a work queue or an interest stream would take or hold messages.
import pLimit from "p-limit";
import type { Connection } from "../../client/connection.js";
import { jetStreamPrefix } from "../../client/options.js";
import { headerOf, type Message } from "../../client/message.js";
import { RequestError } from "../../client/requests.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import { type Int, toInt } from "../../values/integer.js";
import { stringifyJson } from "../../values/json.js";
import { pause } from "../../values/pause.js";
import { MIB } from "../../values/size.js";
import { JetStream } from "../api.js";
import type { Delivery } from "../delivery.js";
import { getMessage, sequenceAt } from "../messages.js";
import { Stream } from "../stream.js";
import type { StreamState } from "../types.js";
import type { Feed, Reader, Selection, Start } from "./feed.js";

const [END_OF_BATCH, NONE, NO_RESPONDERS] = [204, 404, 503];
const [BATCH, POLL_EVERY] = [500, 200];
const ADDED_HEADER = /^Nats-(Stream|Subject|Sequence|Time-Stamp|Num-Pending|Last-Sequence)$/;

/** The server adds its headers after the message's own, which may have the same names. */
export function fromDirect({ fields, data }: Pick<Message, "fields" | "data">): Delivery {
  const added = new Map(fields.filter(([name]) => ADDED_HEADER.test(name)));
  const isAdded = (name: string, index: number): boolean =>
    added.has(name) && fields.findLastIndex(([other]) => other === name) === index;
  return {
    subject: added.get("Nats-Subject") ?? "",
    reply: "",
    data,
    fields: fields.filter(([name], index) => !isAdded(name, index)),
    tries: 1,
    consumerSeq: 0,
    streamSeq: toInt(BigInt(added.get("Nats-Sequence") ?? 0)),
    time: new Date(added.get("Nats-Time-Stamp") ?? 0),
    pending: 0,
  };
}

async function getBatch(
  connection: Connection,
  stream: string,
  seq: Int,
  filter: string,
): Promise<Delivery[]> {
  const subject = `${jetStreamPrefix(connection.options)}.DIRECT.GET.${stream}`;
  const inbox = connection.subscribe();
  const batch: Delivery[] = [];
  try {
    connection.publish(
      subject,
      stringifyJson({ seq, next_by_subj: filter, batch: BATCH, max_bytes: 4 * MIB }),
      inbox.subject,
    );
    for (;;) {
      const message = await inbox.next(connection.timeout);
      if (!message || message.status === NO_RESPONDERS) {
        // This fails if the stream is gone.
        await new Stream(new JetStream(connection), stream).info();
        throw new RequestError("timeout", `stream ${stream} does not answer direct gets`);
      }
      if (message.status === NONE) return batch;
      if (message.status === END_OF_BATCH) {
        const beyond = Number(headerOf(message, "Nats-Num-Pending"));
        return batch.map((each, index) => ({ ...each, pending: beyond + batch.length - index - 1 }));
      }
      if (message.status)
        throw new NatsopsError("failed", `cannot read stream ${stream}: ${String(message.description)}`);
      batch.push(fromDirect(message));
    }
  } finally {
    inbox.close();
  }
}

/** Where to start; and `only`, if not all from there to the present end are wanted. */
async function originOf(
  stream: Stream,
  state: StreamState,
  filter: string,
  start: Start,
): Promise<{ seq: Int; only?: Set<Int> }> {
  const end = toInt(BigInt(state.last_seq) + 1n);
  const lastOf = async (subject: string): Promise<Int | undefined> =>
    (await getMessage(stream, { last_by_subj: subject }))?.seq;
  if ("seq" in start) return start;
  if ("time" in start) return { seq: await sequenceAt(stream, state, start.time) };
  if (start.at === "last") return { seq: (await lastOf(filter)) ?? end };
  if (start.at !== "last_per_subject") return { seq: start.at === "new" ? end : 1 };
  const lasts = (await pLimit(16).map((await stream.subjects(filter)).keys(), lastOf)).flatMap(
    (seq) => seq ?? [],
  );
  return { seq: lasts.reduce((least, seq) => (seq < least ? seq : least), end), only: new Set(lasts) };
}

export async function readDirectly(
  { connection, reach, signal }: Reader,
  selection: Selection,
): Promise<Feed> {
  const stream = new Stream(new JetStream(connection), selection.stream);
  const { config, state } = await stream.info();
  const [filter = ">", ...more] = selection.filters;
  if (more.length > 0) throw usageError("a stream that is read without a consumer takes one subject");
  if (!config.allow_direct)
    throw usageError(
      `${stream.title} does not allow direct gets`,
      `Allow them with "nats stream edit --allow-direct", or use: nats stream view`,
    );
  await stream.api.require("2.11", "reading without a consumer");
  const { seq: origin, only } = await originOf(stream, state, filter, selection.start);
  const first = await getBatch(connection, stream.name, origin, filter);

  async function* batches(): AsyncGenerator<Delivery[]> {
    for (
      let [batch, seq] = [first, origin];
      !signal.aborted;
      batch = await reach((link) => getBatch(link, stream.name, seq, filter))
    ) {
      const wanted = batch.filter(
        ({ streamSeq }) => !only || streamSeq > state.last_seq || only.has(streamSeq),
      );
      if (wanted.length > 0 || batch.length === 0) yield wanted;
      const last = batch.at(-1);
      if (last) seq = toInt(BigInt(last.streamSeq) + 1n);
      else await pause(POLL_EVERY, signal);
    }
  }
  const waiting = only?.size ?? (first[0] ? Number(first[0].pending) + 1 : 0);
  return { waiting, batches: batches(), close: () => Promise.resolve() };
}
