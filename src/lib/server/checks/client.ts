// The checks of what any client can see.
import { randomBytes } from "node:crypto";
import { nkeys } from "@nats-io/nats-core";
import type { Connection } from "../../client/connection.js";
import { readJwt } from "../../client/credentials.js";
import { headerOf, type Headers } from "../../client/message.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError } from "../../values/errors.js";
import { formatTime } from "../../values/time.js";
import { above, atLeast, atMost, type Limits, type Verdict } from "./verdict.js";

export async function checkConnection(
  verdict: Verdict,
  open: () => Promise<Connection>,
  limits: Record<"connect_time" | "rtt" | "request_time", Limits>,
): Promise<void> {
  async function timed<T>(name: keyof typeof limits, what: string, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    verdict.measure(name, seconds, `Seconds that ${what} took`, { unit: "s", ...limits[name] });
    verdict.grade(`${what} took ${formatDuration(seconds * 1000)}`, seconds, atLeast, limits[name]);
    return result;
  }
  const connection = await timed("connect_time", "connecting", open);
  try {
    verdict.ok.unshift(`connected to ${connection.server.url}`);
    await timed("rtt", "a ping", () => connection.roundTrip());
    const [inbox, body] = [connection.subscribe(), randomBytes(100)];
    await timed("request_time", "a message to itself", async () => {
      connection.publish(inbox.subject, body);
      const echo = await inbox.next(connection.timeout);
      if (!echo?.data.equals(body)) throw new NatsopsError("failed", "a message to itself did not come back");
    });
  } finally {
    connection.close();
  }
}

export interface RequestCheck {
  subject: string;
  payload?: string;
  fields: Headers["fields"];
  body?: RegExp;
  wantedFields: Headers["fields"];
  time: Limits;
}

export async function checkRequest(
  verdict: Verdict,
  connection: Connection,
  check: RequestCheck,
): Promise<void> {
  const { subject, payload, fields, body, time } = check;
  const start = performance.now();
  let seconds = 0;
  const reply = await connection.request(subject, payload, { fields }).finally(() => {
    seconds = (performance.now() - start) / 1000;
    verdict.measure("time", Number(seconds.toFixed(3)), "Seconds until the reply came", {
      unit: "s",
      ...time,
    });
  });
  verdict.grade(`the reply took ${formatDuration(seconds * 1000)}`, seconds, above, time);
  if (body)
    verdict.require(
      body.test(reply.data.toString()),
      "the reply matches",
      `the reply does not match ${body.source}`,
    );
  for (const [name, value] of check.wantedFields) {
    const given = headerOf(reply, name) ?? "";
    verdict.require(
      given === value,
      `header ${name} is as it should be`,
      `header ${name} is "${given}", not "${value}"`,
    );
  }
}

/** Seconds since 1970; 0 for never. */
function expiryOf(jwt: string): number {
  const [header = "", payload = "", signature = ""] = jwt.split(".");
  try {
    const { iss, exp = 0 } = JSON.parse(Buffer.from(payload, "base64url").toString()) as {
      iss: string;
      exp?: number;
    };
    // The first version of the format signed the payload alone.
    const isSigned = [`${header}.${payload}`, payload].some((text) =>
      nkeys.fromPublic(iss).verify(Buffer.from(text), Buffer.from(signature, "base64url")),
    );
    if (isSigned) return exp;
  } catch {
    // Damaged in some other way.
  }
  throw new NatsopsError("failed", "its JWT is damaged, or not signed by its issuer");
}

export async function checkCredential(
  verdict: Verdict,
  path: string,
  validity: Limits,
  mustExpire: boolean,
): Promise<void> {
  const expiry = expiryOf(await readJwt(path));
  const left = expiry - Math.floor(Date.now() / 1000);
  verdict.measure("expiry", left, "Seconds until the credential expires", { unit: "s", ...validity });
  const moment = formatTime(new Date(expiry * 1000));
  if (expiry === 0) verdict.require(!mustExpire, "it never expires", "it never expires");
  else if (left <= 0) verdict.critical.push(`it expired at ${moment}`);
  else verdict.grade(`it expires in ${formatDuration(left * 1000)}, at ${moment}`, left, atMost, validity);
}
