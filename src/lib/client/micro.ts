// A NATS micro service (ADR-32), and the way to ask one.
import { NatsopsError } from "../values/errors.js";
import { onAbort } from "../values/pause.js";
import { formatSize } from "../values/size.js";
import type { Connection, RequestOptions } from "./connection.js";
import { type Headers, headerOf, type Message, sizeOf } from "./message.js";
import { discoveryAnswers, newServiceId, type ServiceIdentity, type Tally } from "./service.js";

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
  body: Buffer | string;
  fields?: Headers["fields"];
}

export type Handler = (request: Message) => Promise<Answer> | Answer;

export interface Route {
  name: string;
  subject: string;
  handle: Handler;
  /** Goes with its statistics. */
  data?: object;
}

export function errorFields(code: number, message: string): Headers["fields"] {
  return [
    [ERROR_HEADER, message.replace(/\p{Cc}+/gu, " ").slice(0, MOST_ERROR_LENGTH)],
    [CODE_HEADER, String(code)],
  ];
}

/** Its code and its words, if the reply is an error. */
export function serviceErrorOf(reply: Headers): string | undefined {
  const parts = [CODE_HEADER, ERROR_HEADER].flatMap((name) => headerOf(reply, name) ?? []);
  return parts.length > 0 ? parts.join(": ") : undefined;
}

export async function askService(
  connection: Connection,
  subject: string,
  body: string,
  options: RequestOptions,
): Promise<string> {
  const reply = await connection.request(subject, body, options);
  const error = headerOf(reply, ERROR_HEADER);
  if (error !== undefined) throw new ServiceError(Number(headerOf(reply, CODE_HEADER)), error);
  return reply.data.toString();
}

/** It keeps its id and its counts from one connection to the next. */
export class MicroService {
  readonly id = newServiceId();
  private readonly routes: (Route & { tally: Tally })[];
  private readonly discovery: ReturnType<typeof discoveryAnswers>;
  private readonly inHand = new Set<Promise<void>>();

  constructor(
    identity: Omit<ServiceIdentity, "id">,
    routes: readonly Route[],
    private readonly onFault: (subject: string, error: unknown) => void,
  ) {
    this.routes = routes.map((route) => ({
      ...route,
      tally: { num_requests: 0, num_errors: 0, last_error: "", processing_time: 0, data: route.data },
    }));
    const endpoints = this.routes.map(({ name, subject, tally }) => ({
      name,
      subject,
      queue_group: QUEUE,
      tally: () => tally,
    }));
    this.discovery = discoveryAnswers({ ...identity, id: this.id }, endpoints);
  }

  /** Throws when the connection ends. When `signal` aborts, it answers what it has been sent, and returns. */
  async serve(connection: Connection, signal: AbortSignal, onReady: () => void): Promise<void> {
    const { routes, discovery } = this;
    const subscription = connection.subscribeAll([
      ...routes.map(({ subject }) => ({ subject, queue: QUEUE })),
      ...discovery.map(([subject]) => ({ subject })),
    ]);
    const forget = onAbort(signal, () => subscription.drain());
    try {
      await connection.roundTrip();
      subscription.throwIfRefused();
      onReady();
      for (let request; (request = await subscription.next());) {
        const { interest = 0, reply } = request;
        const route = routes[interest];
        if (reply && route) {
          const work = this.respond(connection, route, request).finally(() => this.inHand.delete(work));
          this.inHand.add(work);
        } else if (reply) connection.publish(reply, discovery[interest - routes.length]?.[1]());
      }
      await Promise.all(this.inHand);
      await connection.roundTrip();
    } finally {
      forget();
      subscription.close();
    }
  }

  private async respond(
    connection: Connection,
    route: MicroService["routes"][number],
    request: Message,
  ): Promise<void> {
    const { tally, handle, subject } = route;
    const start = performance.now();
    const send = ({ body, fields = [] }: Answer): void => {
      const [data, most] = [Buffer.from(body), connection.maxPayload];
      const size = sizeOf({ data, fields });
      if (size > most)
        throw new ServiceError(
          413,
          `the reply of ${formatSize(size)} is over the server's maximum payload of ${formatSize(most)}; ask for less`,
        );
      if (!connection.isClosed) connection.publish(request.reply, data, undefined, { fields });
    };
    try {
      if (this.inHand.size >= MOST_AT_ONCE) throw new ServiceError(503, "the service is busy; ask again");
      const answer = handle(request);
      // An answer that is ready at once is never in hand beside another.
      send(answer instanceof Promise ? await answer : answer);
    } catch (error) {
      if (!(error instanceof ServiceError)) this.onFault(subject, error);
      const { code, message } =
        error instanceof ServiceError ? error : { code: 500, message: "internal error" };
      const fields = errorFields(code, message);
      if (sizeOf({ data: Buffer.alloc(0), fields }) <= connection.maxPayload) send({ body: "", fields });
      tally.num_errors++;
      tally.last_error = serviceErrorOf({ fields }) ?? "";
    }
    tally.num_requests++;
    tally.processing_time += Math.round((performance.now() - start) * 1e6);
  }
}
