import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../client/connection.js";
import { jetStreamPrefix } from "../client/options.js";
import { RequestError } from "../client/requests.js";
import { NatsopsError } from "../values/errors.js";
import { isObject, type JsonObject, parseJson, stringifyJson } from "../values/json.js";
import { once } from "../values/once.js";
import { isAtLeast } from "../values/version.js";
import type { AccountInfo } from "./types.js";

/** The servers' numbers for the errors that we act on. */
export const API_ERROR = {
  unavailable: 10008,
  notLeader: 10009,
  noConsumer: 10014,
  noMessage: 10037,
  notForAccount: 10039,
  noStream: 10059,
  notEnabled: 10076,
} as const;

/** The API level that each release brought. The server at the far end of a domain tells only this. */
const LEVELS = { "2.10": 0, "2.11": 1, "2.12": 2, "2.14": 3, "2.15": 5 };
export type Release = keyof typeof LEVELS;

/** An election takes up to nine seconds, so it gets this many timeouts. */
const ELECTION_TIMEOUTS = 3;
const [POLL_EVERY, MAX_PAUSE] = [100, 1000];

export class ApiError extends NatsopsError {
  constructor(
    readonly code: number,
    readonly status: number,
    message: string,
  ) {
    const isAbsent = status === 404 || code === API_ERROR.notForAccount || code === API_ERROR.notEnabled;
    const hint =
      code === API_ERROR.notForAccount
        ? "Connect as a user of an account that has JetStream. The system account never has."
        : undefined;
    super(isAbsent ? "not-found" : "failed", message, { hint });
  }
}

export function isApiError(error: unknown, ...codes: number[]): error is ApiError {
  return error instanceof ApiError && codes.includes(error.code);
}

export interface CallOptions {
  /** What it is for, to follow "cannot" in an error. */
  doing: string;
  /** A second one would do harm, so it is repeated only if the server says that it did nothing. */
  once?: boolean;
  /** Milliseconds that the server may need for the job itself. */
  workTime?: number;
  /** An election is likely, and its silence is not worth a whole timeout at first. */
  isImpatient?: boolean;
  /** Hears that a try went unanswered, and so may have taken effect. */
  onDoubt?: () => void;
}

/** JetStream's API, with every digit of its numbers kept. */
export class JetStream {
  readonly accountInfo = once(() =>
    this.call<AccountInfo>("INFO", undefined, { doing: "ask about the account" }),
  );

  constructor(
    readonly connection: Connection,
    readonly prefix = jetStreamPrefix(connection.options),
  ) {}

  /** How long to wait for a cluster to settle, in milliseconds. */
  get patience(): number {
    return ELECTION_TIMEOUTS * this.connection.timeout;
  }

  async call<T = JsonObject>(action: string, body: object | undefined, options: CallOptions): Promise<T> {
    const subject = `${this.prefix}.${action}`;
    const deadline = performance.now() + this.patience;
    for (let pause = POLL_EVERY; ; pause *= 2) {
      const workTime = options.isImpatient
        ? Math.min(0, 3 * pause - this.connection.timeout)
        : options.workTime;
      try {
        const { data } = await this.connection.request(subject, body ? stringifyJson(body) : "", {
          workTime,
        });
        return decodeReply(data, options.doing) as T;
      } catch (error) {
        const isUnanswered = this.mayBeElection(error);
        const isRefused = isApiError(error, API_ERROR.unavailable, API_ERROR.notLeader);
        if (!(isRefused || (isUnanswered && !options.once)) || performance.now() >= deadline)
          throw this.explain(error, options);
        if (isUnanswered) options.onDoubt?.();
      }
      await sleep(Math.min(pause, MAX_PAUSE));
    }
  }

  /** Asks `look` again and again until it gives something; undefined if `patience` runs out first. */
  async until<T>(look: () => Promise<T | false>, patience = this.patience): Promise<T | undefined> {
    for (const deadline = performance.now() + patience; ;) {
      const found = await look();
      if (found !== false) return found;
      if (performance.now() >= deadline) return undefined;
      await sleep(POLL_EVERY);
    }
  }

  /** If the user may not ask, the server is given the benefit of the doubt. */
  async isAtLeast(release: Release): Promise<boolean> {
    const { version } = this.connection.server;
    const { api } = await this.accountInfo().catch((error: unknown) => {
      if (error instanceof RequestError && error.failure === "denied") return { api: { level: Infinity } };
      throw error;
    });
    return api.level ? api.level >= LEVELS[release] : release === "2.10" && isAtLeast(version, "2.10.0");
  }

  /** An older server would meet `what` with silence, or drop it. */
  async require(release: Release, what: string): Promise<void> {
    if (!(await this.isAtLeast(release)))
      throw new NatsopsError(
        "failed",
        `the server is too old for ${what}: that needs nats-server ${release}`,
      );
  }

  /** Servers without a leader stay silent. A lone server has no such excuse. */
  mayBeElection(error: unknown): boolean {
    if (!(error instanceof RequestError)) return false;
    const mayBeCluster = Boolean(this.connection.details.greeting.cluster) || this.prefix !== "$JS.API";
    return error.failure === "disconnected" || (error.failure === "timeout" && mayBeCluster);
  }

  private explain(error: unknown, { doing, once: isOnce }: CallOptions): unknown {
    if (!(error instanceof RequestError)) return error;
    if (error.failure !== "no-responders") {
      const doubt = isOnce && error.failure !== "denied" ? "; it may have been done all the same" : "";
      return new RequestError(error.failure, `cannot ${doing}: ${error.message}${doubt}`);
    }
    const { jsDomain, jsApiPrefix } = this.connection.options;
    const place = jsDomain
      ? `in domain "${jsDomain}"`
      : jsApiPrefix
        ? `at ${this.prefix}`
        : "in this account";
    return new RequestError("no-responders", `cannot ${doing}: no JetStream answers ${place}`);
  }
}

/** Undefined unless it is a JSON object. An error in it is thrown. */
export function parseAnswer(data: Buffer, doing: string): JsonObject | undefined {
  let answer: unknown;
  try {
    answer = parseJson(data.toString());
  } catch {
    return undefined;
  }
  if (!isObject(answer)) return undefined;
  if (!isObject(answer.error)) return answer;
  const { err_code: code, code: status, description } = answer.error;
  throw new ApiError(Number(code), Number(status), `cannot ${doing}: ${String(description)}`);
}

/** A reply without its envelope. */
export function decodeReply(data: Buffer, doing: string): JsonObject {
  const reply = parseAnswer(data, doing);
  if (!reply || !(reply.type ?? reply.message)) {
    const who = typeof reply?.stream === "string" ? `the stream ${reply.stream}` : "something else";
    throw new NatsopsError("failed", `cannot ${doing}: ${who} answered in place of JetStream`);
  }
  delete reply.type;
  return reply;
}
