import { serviceErrorOf } from "../../client/micro.js";
import type { Message } from "../../client/message.js";
import { ask, type Patience } from "../../messaging/asking.js";
import { messageAsJson } from "../../messaging/lines.js";
import { bodyForReading, withLineEnd } from "../../output/messaging/body.js";
import type { Output } from "../../output/output.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError } from "../../values/errors.js";
import { integerFlag, jsonFlag, rawFlag } from "../flags.js";
import { type BodyTranslator, translateBodyFlag } from "../jetstream/translate.js";
import type { Session } from "../lasting.js";
import { type Outbox, sendingFlags } from "./sending.js";

export const requestFlags = {
  ...sendingFlags,
  count: integerFlag({
    summary: "Requests to send, one after another; 0 until Ctrl-C",
    default: 1,
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
  }),
  raw: rawFlag("Only the reply's body, byte for byte. Several replies each end a line"),
  translate: translateBodyFlag,
  json: jsonFlag,
};

interface View {
  raw: boolean;
  json: boolean;
  count: number;
  translate?: BodyTranslator;
}

async function showReply(
  output: Output,
  reply: Message,
  rtt: number,
  { raw, json }: View,
  isAlone: boolean,
): Promise<void> {
  if (json) return output.jsonLine({ ...messageAsJson(reply), rtt: Math.round(rtt * 1e6) });
  if (raw) return output.write(isAlone && !output.isTerminal ? reply.data : withLineEnd(reply.data));
  output.notice(`Received with rtt ${formatDuration(rtt)}`);
  for (const [name, value] of reply.fields) output.notice(`${name}: ${value}`);
  return output.write(withLineEnd(bodyForReading(output, reply.data)));
}

/** A request without a reply ends it. One whose reply is an error or comes short only decides the exit code. */
export async function sendRequests(
  output: Output,
  session: Session,
  outbox: Outbox,
  patience: Patience,
  view: View,
): Promise<void> {
  const isAlone = view.count === 1 && patience.replies === 1 && !outbox.isEndless;
  let [refusal, shortfall]: [string?, string?] = [];
  for await (const batch of outbox.batches(session, true)) {
    for (const request of batch) {
      if (!view.raw && !view.json) output.notice(`Sending request on "${request.subject}"`);
      let [got, hasEnded] = [0, false];
      for await (const { reply, rtt } of ask(await session.lifeline.live(), request, patience)) {
        [got, hasEnded] = [got + 1, reply.data.length === 0];
        refusal ??= serviceErrorOf(reply);
        const data = view.translate?.(reply.data, { Subject: request.subject, Stream: "" }) ?? reply.data;
        await showReply(output, { ...reply, data }, rtt, view, isAlone);
      }
      if (patience.endsOnEmpty ? !hasEnded : got < patience.replies && patience.replies < Infinity)
        shortfall ??= patience.endsOnEmpty
          ? "no empty reply came"
          : `only ${got} of ${patience.replies} replies came`;
    }
  }
  if (refusal) throw new NatsopsError("failed", `the service answered with error ${refusal}`);
  if (shortfall) throw new NatsopsError("partial", shortfall);
}
