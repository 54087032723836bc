import { randomBytes } from "node:crypto";
import { VERSION } from "../values/package.js";

export interface Tally {
  num_requests: number;
  num_errors: number;
  last_error: string;
  /** In nanoseconds. */
  processing_time: number;
  data?: object;
}

export interface ServiceIdentity {
  name: string;
  id: string;
  description?: string;
  metadata?: Record<string, string>;
}

export interface Endpoint {
  name: string;
  subject: string;
  queue_group: string;
  tally: () => Partial<Tally>;
}

export function newServiceId(): string {
  return randomBytes(11).toString("hex");
}

/** The subjects by which a micro service is found (ADR-32), each with what makes its answer. */
export function discoveryAnswers(
  { name, id, description = "", metadata = {} }: ServiceIdentity,
  endpoints: readonly Endpoint[],
): [subject: string, answer: () => Buffer][] {
  const started = new Date().toISOString();
  const counts = (endpoint: Endpoint): object => {
    const tally = { num_requests: 0, num_errors: 0, last_error: "", processing_time: 0, ...endpoint.tally() };
    return {
      ...endpoint,
      ...tally,
      average_processing_time: Math.round(tally.processing_time / tally.num_requests) || 0,
    };
  };
  const details = {
    ping: () => ({}),
    info: () => ({ description, endpoints }),
    stats: () => ({ started, endpoints: endpoints.map(counts) }),
  };
  return Object.entries(details).flatMap(([verb, detail]) => {
    const answer = (): Buffer =>
      Buffer.from(
        JSON.stringify({
          type: `io.nats.micro.v1.${verb}_response`,
          name,
          id,
          version: VERSION,
          metadata,
          ...detail(),
        }),
      );
    return ["", `.${name}`, `.${name}.${id}`].map((scope): [string, () => Buffer] => [
      `$SRV.${verb.toUpperCase()}${scope}`,
      answer,
    ]);
  });
}
