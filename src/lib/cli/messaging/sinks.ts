// Where `sub` puts what it hears.
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { headerMap, type Message } from "../../client/message.js";
import type { Delivery } from "../../jetstream/delivery.js";
import type { Exchange } from "../../messaging/matching.js";
import { loadDecoder } from "../../messaging/protobuf.js";
import { escapeJson } from "../../output/escape.js";
import { MessagePrinter } from "../../output/messaging/printer.js";
import { Traffic } from "../../output/messaging/traffic.js";
import type { Output } from "../../output/output.js";
import { explained, writeFileAtomically } from "../../values/atomic-file.js";
import { reasonOf, usageError } from "../../values/errors.js";
import type { SubscribeFlags } from "./subscribe-flags.js";

export type Heard = Exchange<Message | Delivery>;

export interface Sink {
  take: (exchanges: readonly Heard[]) => Promise<void> | void;
  finish?: () => Promise<void>;
}

/** In natscli's form, which is the Go client's message. */
function dumped({ subject, reply, fields, data }: Message): string {
  const Header = fields.length > 0 ? headerMap(fields) : null;
  return escapeJson(
    JSON.stringify({ Subject: subject, Reply: reply, Header, Data: data.toString("base64"), Sub: null }),
  );
}

async function dumper(output: Output, directory: string): Promise<Sink> {
  if (directory === "-")
    return {
      take: (exchanges) =>
        output.write(
          exchanges
            .flat()
            .map((message) => (message ? `${dumped(message)}\0` : ""))
            .join(""),
        ),
    };
  await explained(directory, mkdir(directory, { recursive: true, mode: 0o700 }));
  let count = 0;
  return {
    async take(exchanges) {
      for (const [message, reply] of exchanges) {
        const path = join(directory, String("streamSeq" in message ? message.streamSeq : ++count));
        await writeFileAtomically(`${path}.json`, dumped(message), { durable: false });
        if (reply) await writeFileAtomically(`${path}_reply.json`, dumped(reply), { durable: false });
      }
    },
  };
}

/** Checks all that it needs before any message is taken. `stream` is asked for the name of the one that is read. */
export async function openSink(
  output: Output,
  flags: SubscribeFlags,
  subjects: readonly string[],
  stream: () => string,
): Promise<Sink> {
  const { translate, proto, dump, graph } = flags;
  if (graph && !output.isTerminal)
    throw usageError("--graph needs a terminal", "Count the messages with --report-subscriptions.");
  if (graph || flags["report-subjects"] || flags["report-subscriptions"]) {
    const patterns = graph || flags["report-subscriptions"] ? subjects : undefined;
    return new Traffic(output, { patterns, graph, json: flags.json, top: flags["report-top"] ?? 10 });
  }
  const decode = proto ? await loadDecoder(proto, flags["proto-type"] ?? "") : undefined;
  const sink: Sink =
    dump === undefined
      ? new MessagePrinter(output, { ...flags, decode, stream })
      : await dumper(output, dump);
  if (!translate) return sink;

  const translated = <M extends Message>(message: M): M => {
    try {
      return { ...message, data: translate(message.data, { Subject: message.subject, Stream: stream() }) };
    } catch (error) {
      output.warn(`${reasonOf(error)}; the message on ${message.subject} is shown as it came`);
      return message;
    }
  };
  return {
    async take(exchanges) {
      for (const [message, reply] of exchanges) {
        await sink.take([[translated(message), reply && translated(reply)]]);
        // Nothing else happens while the command runs, and Ctrl-C must get its turn.
        await nextTurn();
      }
    },
  };
}
