import { promisify } from "node:util";
import { gunzip, gunzipSync } from "node:zlib";
import type { Connection } from "../client/connection.js";
import { headerOf } from "../client/message.js";
import { type Reply, RequestError } from "../client/requests.js";
import { formatDuration } from "../values/duration.js";
import { codeOf, NatsopsError, reasonOf } from "../values/errors.js";
import { JsonSlice } from "../values/json-slice.js";
import { isObject, type JsonObject, stringifyJson } from "../values/json.js";
import { formatSize, MIB } from "../values/size.js";
import type { EndpointName, Server } from "./endpoints.js";

const MAX_REPLY_BYTES = 1024 * MIB;
const UNPACK_IN_BACKGROUND_FROM = 16 * 1024;

/** A request that itself breaks the connection would do so for ever. */
const MAX_TRIES = 3;

/** The share of the timeout that a server gets to show that it is alive, after a request has used all of it. */
const PROBE_SHARE = 0.2;

export interface AskOptions {
  /** Ask for gzip. It keeps large replies within the limits of the links, but costs the server a millisecond. */
  compress?: boolean;
  /** Milliseconds that the server needs for the job itself. */
  workTime?: number;
}

/** Asks single servers for their monitoring endpoints, and never waits twice for the same silence. */
export class Monitor {
  /** Why it is no use asking, by server id or by subject. */
  private readonly hopeless = new Map<string, NatsopsError>();
  private readonly probes = new Map<string, Promise<void>>();

  constructor(readonly connection: Connection) {}

  /** Returns the whole reply, `{server, data}`. An error in it is thrown. */
  async ask(
    server: Server,
    endpoint: EndpointName,
    options: JsonObject = {},
    how: AskOptions = {},
  ): Promise<JsonSlice> {
    const subject = subjectOf(server, endpoint);
    for (let tries = 1; ; tries++) {
      const known = this.verdictOn(server) ?? this.hopeless.get(subject);
      if (known) throw known;
      try {
        const reply = await this.connection.request(subject, stringifyJson(options), {
          fields: how.compress ? [["Accept-Encoding", "gzip"]] : [],
          workTime: how.workTime,
          beforeGivingUp: () => this.probe(server, endpoint),
        });
        return await decodeReply(reply, endpoint);
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        if (error.failure === "no-responders")
          throw new NatsopsError("not-found", "it can no longer be reached");
        if (error.failure === "disconnected" && tries === MAX_TRIES) throw error;
        if (error.failure === "denied")
          this.hopeless.set(
            subject,
            new NatsopsError("connection", `this user may not ask for ${endpoint}`, {
              hint: "Allow it to publish to $SYS.REQ.SERVER.*.*.",
            }),
          );
        if (error.failure === "timeout")
          this.hopeless.set(subject, this.silence(`${endpoint} was not answered`));
      }
    }
  }

  private verdictOn({ id }: Server): NatsopsError | undefined {
    return this.connection.frozenServers.has(id)
      ? this.silence("it stopped answering")
      : this.hopeless.get(id);
  }

  private silence(what: string): NatsopsError {
    return new NatsopsError("timeout", `${what} (waited ${formatDuration(this.connection.timeout)})`);
  }

  /** Tells a silent server from one silent endpoint, by asking for another. */
  private probe(server: Server, silent: EndpointName): Promise<void> {
    const run = async (): Promise<void> => {
      if (this.verdictOn(server)) return;
      try {
        const workTime = -(1 - PROBE_SHARE) * this.connection.timeout;
        await this.connection.request(subjectOf(server, silent === "VARZ" ? "ROUTEZ" : "VARZ"), "", {
          workTime,
        });
      } catch (error) {
        if (error instanceof RequestError && error.failure === "timeout")
          this.hopeless.set(server.id, this.silence("it stopped answering"));
      }
    };
    const probe = this.probes.get(server.id) ?? run().finally(() => this.probes.delete(server.id));
    this.probes.set(server.id, probe);
    return probe;
  }
}

function subjectOf({ id }: Server, endpoint: EndpointName): string {
  return `$SYS.REQ.SERVER.${id}.${endpoint}`;
}

export async function decodeReply({ data, ...headers }: Reply, endpoint: string): Promise<JsonSlice> {
  let reply: JsonSlice;
  let refusal: unknown;
  try {
    const limit = { maxOutputLength: MAX_REPLY_BYTES };
    const unpack = data.length < UNPACK_IN_BACKGROUND_FROM ? gunzipSync : promisify(gunzip);
    reply = new JsonSlice(
      headerOf(headers, "Content-Encoding") === "gzip" ? await unpack(data, limit) : data,
    );
    refusal = reply.get("error")?.value();
    if (!reply.get("server")) throw new Error("it does not say which server it is from");
  } catch (cause) {
    const reason =
      codeOf(cause) === "ERR_BUFFER_TOO_LARGE"
        ? `it is over ${formatSize(MAX_REPLY_BYTES)}`
        : reasonOf(cause);
    throw new NatsopsError("failed", `its reply to ${endpoint} is unusable: ${reason}`, { cause });
  }
  if (isObject(refusal))
    throw new NatsopsError("failed", `it refused ${endpoint}: ${String(refusal.description)}`);
  return reply;
}

/** The `data` of a reply, parsed; empty if there is none. */
export function dataOf(reply: JsonSlice): JsonObject {
  const data = reply.get("data")?.value();
  return isObject(data) ? data : {};
}
