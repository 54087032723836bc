import type { Server } from "../monitor/endpoints.js";
import type { Replies, ServerStats } from "../monitor/replies.js";
import { NatsopsError, reasonOf } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { sortedBy } from "../values/order.js";
import { abridge } from "../values/words.js";

/** One server, live or as it was captured. */
export interface Member {
  server: Server;
  /** Milliseconds that it took to answer the ping; undefined in an archive. */
  rtt?: number;
  stats: ServerStats;
  /** Takes the endpoint's own options. A list comes whole, unless they have a `limit`. */
  read: <Name extends keyof Replies>(endpoint: Name, options?: JsonObject) => Promise<Replies[Name]>;
}

/** Which servers are meant. */
export interface Scope {
  /** Or its id. */
  name?: string;
  host?: string;
  cluster?: string;
  tags?: readonly string[];
  domain?: string;
  where?: (member: Member) => boolean;
  /** The first that fits is all there is to find. */
  isOne?: boolean;
  /** Exactly this many are wanted. */
  expect?: number;
}

export interface Survey<T> {
  /** By cluster and name. */
  answers: T[];
  /** Who should have answered and did not, and why. */
  missing: string[];
  /** What is worth knowing, but no proof that something is missing. */
  doubts: string[];
}

export type Absences = Omit<Survey<never>, "answers">;

/** A server that is too old for an endpoint, or an archive that was made without it. */
export class Unavailable extends NatsopsError {
  constructor(reason: string) {
    super("failed", reason);
  }
}

/** For `catch`: what cannot be had is unknown. */
export function unknown(error: unknown): undefined {
  if (!(error instanceof Unavailable)) throw error;
}

export function isInScope(member: Member, { name, host, cluster, tags = [], domain, where }: Scope): boolean {
  const { server } = member;
  return (
    (!name || name === server.name || name === server.id) &&
    (!host || host === server.host) &&
    (!cluster || cluster === server.cluster) &&
    (!domain || domain === server.domain) &&
    tags.every((tag) => server.tags?.includes(tag.toLowerCase())) &&
    (where?.(member) ?? true)
  );
}

/** The servers of a NATS system. Reports ask it, and so run the same on live servers and on an archive. */
export abstract class Deployment {
  /** Puts a question to each server as soon as it is found. One that fails does not keep the others from answering. */
  async survey<T>(scope: Scope, question: (member: Member) => Promise<T> | T): Promise<Survey<T>> {
    const seen: string[] = [];
    const asked: { server: Server; outcome: Promise<{ answer: T } | { error: unknown }> }[] = [];
    const most = scope.expect || (scope.isOne || scope.name ? 1 : Infinity);
    const { missing, doubts } = await this.find(scope, (member) => {
      seen.push(member.server.name);
      if (isInScope(member, scope)) {
        const outcome = (async () => ({ answer: await question(member) }))();
        asked.push({ server: member.server, outcome: outcome.catch((error: unknown) => ({ error })) });
      }
      return asked.length >= most;
    });
    if (asked.length === 0) throw noneFits(scope, seen, missing);
    if (asked.length < (scope.expect ?? 0))
      missing.push(`${most} servers were expected, and ${asked.length} found`);

    const answers: T[] = [];
    const failures: NatsopsError[] = [];
    for (const { server, outcome } of sortedBy(
      asked,
      (each) => `${each.server.cluster ?? ""} ${each.server.name}`,
    )) {
      const result = await outcome;
      if ("answer" in result) answers.push(result.answer);
      else failures.push(failureOf(server, result.error));
    }
    const refusal = answers.length === 0 ? failures[0] : failures.find(({ kind }) => kind === "usage");
    if (refusal) throw refusal;
    return { answers, missing: [...new Set(missing), ...failures.map(reasonOf)], doubts };
  }

  /** The server with this name or id. */
  async member(name: string): Promise<Member> {
    return (await this.survey({ name }, (member) => member)).answers[0] as Member;
  }

  /** The server that we are, or the capture was, connected to. */
  abstract get entry(): string | undefined;

  /** Tells `onMember` of each server, until it returns true. It may leave out those that are not in `scope`. */
  protected abstract find(scope: Scope, onMember: (member: Member) => boolean): Promise<Absences>;
}

function failureOf({ name }: Server, cause: unknown): NatsopsError {
  const { kind = "failed", hint } = cause instanceof NatsopsError ? cause : {};
  return new NatsopsError(kind, `${kind === "usage" ? "" : `server ${name}: `}${reasonOf(cause)}`, {
    hint,
    cause,
  });
}

/** No server is in the scope. */
export class NoServer extends NatsopsError {}

function noneFits({ name }: Scope, seen: readonly string[], missing: readonly string[]): NatsopsError {
  const named = missing.find((line) => line.startsWith(`server ${String(name)}:`));
  if (named) return new NoServer("timeout", named);
  const silent = missing.length > 0 ? `; ${abridge(missing, 3)}` : "";
  return new NoServer("not-found", `${name ? `there is no server "${name}"` : "no server fits"}${silent}`, {
    hint: seen.length > 0 ? `Servers: ${abridge(seen.toSorted())}.` : undefined,
  });
}
