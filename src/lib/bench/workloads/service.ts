import { headerOf } from "../../client/message.js";
import { discoveryAnswers, newServiceId } from "../../client/service.js";
import type { Routine } from "../client.js";
import { now } from "../clock.js";
import type { Incoming, Outgoing } from "../engine/pipe.js";
import { SCENARIOS } from "../plan.js";
import { exchange } from "./exchange.js";
import { Messages } from "./messages.js";
import { Receiver } from "./receiving.js";
import { codecOf } from "./scenarios.js";

/** natscli's, so that the two can share the load. */
const [SERVICE, QUEUE, OK] = ["nats-bench-service", "q", Buffer.from("ok")];
/** Tells the service what to decode. It answers with the milliseconds that decrypting and decoding took. */
const SCENARIO_HEADER = "Bench-Scenario";
const ERROR_HEADER = "Nats-Service-Error";

export const request: Routine = async (client) => {
  const { plan, pipe, meter } = client;
  const messages = new Messages(client);
  const codec = plan.scenario && (await codecOf(plan.scenario, plan));
  const unmeasured = { ...meter.stages };
  if (codec) messages.assertFits(codec.seal(0, unmeasured));
  const header = codec ? `${SCENARIO_HEADER}: ${String(plan.scenario)}\r\n` : "";
  return exchange(client, {
    answer: "reply",
    absence: `no responders on ${plan.subject}`,
    window: 1,
    ask(nth, _count, reply) {
      const message = messages.make(
        nth,
        reply,
        header,
        codec?.seal(nth, now() >= meter.start ? meter.stages : unmeasured),
      );
      pipe.publish(message);
      return message.body.length;
    },
    judge(answer) {
      const error = answer.hasHeaders && headerOf(answer.headers(), ERROR_HEADER);
      if (error) return `the service failed: ${error}`;
      if (codec && answer.time >= meter.start) {
        const [, decrypt, decode] = answer.body().toString().split(" ");
        meter.stages.decrypt += Number(decrypt) || 0;
        meter.stages.decode += Number(decode) || 0;
      }
      return 0;
    },
  });
};

export const serve: Routine = async (client) => {
  const { plan, pipe, meter } = client;
  const receiver = new Receiver(client, true);
  const codecs = new Map<string | undefined, Awaited<ReturnType<typeof codecOf>>>();
  for (const scenario of SCENARIOS) codecs.set(scenario, await codecOf(scenario, plan));
  client.onTick = () => now() >= client.deadline && client.stop();
  receiver.wrapUp = () => setImmediate(() => void client.confirmed().then(() => client.finish()));

  /** Undefined for the plain answer. */
  function work(message: Incoming): Omit<Outgoing, "subject"> | undefined {
    const name =
      (message.hasHeaders ? headerOf(message.headers(), SCENARIO_HEADER) : undefined) ?? plan.scenario;
    const stages = name && { encode: 0, encrypt: 0, decrypt: 0, decode: 0 };
    try {
      if (stages) codecs.get(name)?.open(message.body(), stages);
      return stages
        ? { body: Buffer.from(`ok ${stages.decrypt.toFixed(6)} ${stages.decode.toFixed(6)}`) }
        : undefined;
    } catch {
      meter.fail({ kind: "failed", message: "a request could not be decoded" });
      return {
        body: Buffer.alloc(0),
        headers: `${ERROR_HEADER}: cannot decode it\r\n${ERROR_HEADER}-Code: 400\r\n`,
      };
    }
  }

  pipe.subscribe(
    plan.subject,
    (message) => {
      if (receiver.isOver) return;
      const special = work(message);
      if (!special && plan.sleep === 0) {
        pipe.respond(message, OK);
        receiver.count(message);
        return;
      }
      const [subject, { size }] = [message.reply(), message];
      const answer = (): void => {
        if (subject) pipe.publish({ subject, body: OK, ...special });
        receiver.count({ size, time: now() });
      };
      if (plan.sleep > 0) receiver.inTurn(answer);
      else answer();
    },
    QUEUE,
  );
  const endpoint = {
    name: "default",
    subject: plan.subject,
    queue_group: QUEUE,
    tally: () => ({ num_requests: meter.total }),
  };
  for (const [subject, answer] of discoveryAnswers({ name: SERVICE, id: newServiceId() }, [endpoint]))
    pipe.subscribe(subject, (message) => pipe.respond(message, answer()));
  return receiver.begin;
};
