// An agent takes plans from whoever can publish to it, and so trusts no part of one.
import { z } from "zod";
import { checkName } from "../../jetstream/names.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import { checkSubject, isWithin } from "../../values/subjects.js";
import {
  ACK_MODES,
  ENGINES,
  MAX_BATCH,
  MAX_CLIENTS,
  MAX_SIZE,
  type Plan,
  SCENARIOS,
  type Share,
  WORKLOADS,
} from "../plan.js";
import { listenedSubject } from "../workloads/messages.js";

export interface Allowance {
  subjects: string[];
  streams: string[];
  buckets: string[];
}

const whole = (min: number, max = Number.MAX_SAFE_INTEGER): z.ZodNumber => z.number().int().min(min).max(max);
const amount = z.number().min(0).max(Number.MAX_SAFE_INTEGER);
const word = z.string().regex(/^[^\s\0]{0,1024}$/);

const REQUEST = z.object({
  share: z.tuple([whole(0, MAX_CLIENTS), whole(1, MAX_CLIENTS)]),
  plan: z.strictObject({
    id: z.string().regex(/^\w{1,32}$/),
    workload: z.enum(WORKLOADS),
    engine: z.enum(ENGINES),
    clients: whole(1, MAX_CLIENTS),
    subscribers: whole(0, MAX_CLIENTS),
    threads: whole(0, 256),
    msgs: whole(0),
    duration: amount,
    warmup: amount,
    rate: amount,
    sleep: amount,
    firstWait: amount,
    idleTimeout: amount,
    subject: word,
    queue: word,
    spread: z.strictObject({ max: whole(0), isRandom: z.boolean() }).optional(),
    size: whole(0, MAX_SIZE),
    payload: z.base64().optional(),
    headers: z.array(z.tuple([z.string().regex(/^[!-9;-~]+$/), z.string().regex(/^[^\r\n]*$/)])),
    scenario: z.enum(SCENARIOS).optional(),
    stream: word,
    bucket: word,
    consumer: word,
    filters: z.array(word),
    batch: whole(1, MAX_BATCH),
    outstandingAcks: whole(1, MAX_BATCH),
    acks: z.enum(ACK_MODES),
    doubleAck: z.boolean(),
    dedup: z.boolean(),
    randomKeys: whole(0),
    firstSequence: whole(1),
    isDirect: z.boolean(),
  }),
});

function refuse(what: string): never {
  throw new NatsopsError("connection", `it was not started with leave to use ${what}`);
}

export function admit(
  request: unknown,
  { subjects, streams, buckets }: Allowance,
): { plan: Plan; share: Share } {
  const { data, error } = REQUEST.safeParse(request);
  if (!data)
    throw usageError(
      `it cannot take the plan: ${error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`)[0] ?? ""}`,
    );
  const { plan } = data;
  const { workload } = plan;

  if (workload.startsWith("kv ") && !buckets.includes(plan.bucket)) refuse(`the bucket ${plan.bucket}`);
  if (workload.startsWith("js ") && !streams.includes(plan.stream)) refuse(`the stream ${plan.stream}`);
  if (workload === "js consume" || workload === "js fetch") checkName(plan.consumer);
  if (!/^(js|kv) /.test(workload) || workload.startsWith("js pub")) {
    const used = [listenedSubject(plan), ...(workload.startsWith("service") ? [plan.subject] : [])].map(
      checkSubject,
    );
    for (const subject of used)
      if (!subjects.some((pattern) => isWithin(subject, pattern))) refuse(`the subject ${subject}`);
  }
  // Such headers tell a server to act: a roll-up purges a stream, and a trace publishes elsewhere.
  const [header] = plan.headers.find(([name]) => /^(nats|kv)-/i.test(name)) ?? [];
  if (header) refuse(`the header ${header}`);
  return data;
}
