// A NATS micro service (ADR-32), and the way to ask one.
import { NatsopsError } from "../values/errors.js";
import { formatSize } from "../values/size.js";
import type { Connection, RequestOptions } from "./connection.js";
import type { Message } from "./message.js";
import { discoveryAnswers, type Endpoint, newServiceId, type Tally } from "./service.js";

const [ERROR_HEADER, CODE_HEADER] = ["Nats-Service-Error", "Nats-Service-Error-Code"];
const QUEUE = "q";
/** Requests that may be in hand; more are turned away. */
const MOST_AT_ONCE = 64;
const MOST_ERROR_LENGTH = 500;

/** What the one who asked is to hear. Of any other error they hear only that there was one. */
export class ServiceError extends NatsopsError {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(code === 400 ? "usage" : code === 404 ? "not-found" : "failed", message);
  }
}

export interface Answer {
  body: string;
  headers?: Record<string, string>;
}

export type Handler = (request: Message) => Promise<Answer> | Answer;

export async function askService(
  connection: Connection,
  subject: string,
  body: string,
  options: RequestOptions,
): Promise<string> {
  const reply = await connection.request(subject, body, options);
  const error = reply.header(ERROR_HEADER);
  if (error !== undefined) throw new ServiceError(Number(reply.header(CODE_HEADER)), error);
  return reply.data.toString();
}

/** It keeps its id and its counts from one connection to the next. */
export class MicroService {
  readonly id = newServiceId();
  private readonly routes: { endpoint: Endpoint; handle: Handler; tally: Tally }[];
  private readonly discovery: ReturnType<typeof discoveryAnswers>;
  private readonly inHand = new Set<Promise<void>>();

  /** `handlers` are by subject, and the last two words of that name the endpoint. */
  constructor(
    name: string,
    handlers: Readonly<Record<string, Handler>>,
    private readonly onFault: (subject: string, error: unknown) => void,
  ) {
    this.routes = Object.entries(handlers).map(([subject, handle]) => {
      const tally = { num_requests: 0, num_errors: 0, last_error: "", processing_time: 0 };
      const endpoint = {
        name: subject.split(".").slice(-2).join("-"),
        subject,
        queue_group: QUEUE,
        tally: () => tally,
      };
      return { endpoint, handle, tally };
    });
    this.discovery = discoveryAnswers(
      name,
      this.id,
      this.routes.map(({ endpoint }) => endpoint),
    );
  }

  /** Throws when the connection ends. When `signal` aborts, it answers what it has been sent, and returns. */
  async serve(connection: Connection, signal: AbortSignal, onReady: () => void): Promise<void> {
    const listeners = [
      ...this.discovery.map(([subject, answer]) => ({
        subscription: connection.subscribe(subject),
        take: ({ reply }: Message) => connection.publish(reply, answer()),
      })),
      ...this.routes.map((route) => ({
        subscription: connection.subscribe(route.endpoint.subject, QUEUE),
        take: (request: Message) => {
          const work = this.respond(connection, route, request).finally(() => this.inHand.delete(work));
          this.inHand.add(work);
        },
      })),
    ];
    const drain = (): void => listeners.forEach(({ subscription }) => subscription.drain());
    signal.addEventListener("abort", drain);
    if (signal.aborted) drain();
    try {
      await Promise.all([
        ...listeners.map(async ({ subscription, take }) => {
          for (let request; (request = await subscription.next());) if (request.reply) take(request);
        }),
        // A refused subscription is heard of before the second of these ends.
        connection
          .roundTrip()
          .then(() => connection.roundTrip())
          .then(onReady),
      ]);
      await Promise.all(this.inHand);
      await connection.roundTrip();
    } finally {
      signal.removeEventListener("abort", drain);
    }
  }

  private async respond(
    connection: Connection,
    route: MicroService["routes"][number],
    request: Message,
  ): Promise<void> {
    const { tally, handle, endpoint } = route;
    const start = performance.now();
    let answer: Answer;
    try {
      if (this.inHand.size >= MOST_AT_ONCE) throw new ServiceError(503, "the service is busy; ask again");
      answer = await handle(request);
      assertFits(answer, connection.details.greeting.max_payload ?? Infinity);
    } catch (error) {
      if (!(error instanceof ServiceError)) this.onFault(endpoint.subject, error);
      const { code, message } =
        error instanceof ServiceError ? error : { code: 500, message: "internal error" };
      const line = message.replace(/\p{Cc}+/gu, " ").slice(0, MOST_ERROR_LENGTH);
      answer = { body: "", headers: { [ERROR_HEADER]: line, [CODE_HEADER]: String(code) } };
      tally.num_errors++;
      tally.last_error = `${code}:${line}`;
    }
    tally.num_requests++;
    tally.processing_time += Math.round((performance.now() - start) * 1e6);
    try {
      connection.publish(request.reply, Buffer.from(answer.body), undefined, answer);
    } catch (error) {
      this.onFault(endpoint.subject, error);
    }
  }
}

function assertFits({ body, headers }: Answer, most: number): void {
  const fields = Object.entries(headers ?? {}).map(([name, value]) => `${name}: ${value}\r\n`);
  const size = Buffer.byteLength(body + (headers ? `NATS/1.0\r\n${fields.join("")}\r\n` : ""));
  if (size > most)
    throw new ServiceError(
      413,
      `the reply of ${formatSize(size)} is over the server's maximum payload of ${formatSize(most)}; ask for less`,
    );
}
