// Finding micro services (ADR-32).
import type { Connection } from "../client/connection.js";
import { RequestError } from "../client/requests.js";
import { byName } from "../jetstream/lists.js";
import { NatsopsError, usageError } from "../values/errors.js";
import { isObject, type JsonObject, parseJsonDocument } from "../values/json.js";
import { ask } from "./asking.js";

/** Nothing tells how many there are, so the search ends after this much silence. */
const QUIET = 300;

export interface ServiceReport extends JsonObject {
  name: string;
  id: string;
  endpoints?: JsonObject[];
}

export function checkServiceWord(word: string): string {
  if (!/^[\w-]+$/.test(word))
    throw usageError(`"${word}" is not the name or id of a service`, "Use letters, digits, _ and -.");
  return word;
}

function reportOf(data: Buffer): ServiceReport | undefined {
  try {
    const report = parseJsonDocument(data.toString());
    if (!isObject(report) || typeof report.name !== "string" || typeof report.id !== "string")
      return undefined;
    const endpoints = Array.isArray(report.endpoints) ? report.endpoints.filter(isObject) : undefined;
    // natscli's JSON has the key even where a service leaves it out.
    const blank = report.type === "io.nats.micro.v1.info_response" && { metadata: null };
    return {
      ...report,
      endpoints: endpoints?.map((endpoint) => ({ ...blank, ...endpoint })),
    } as ServiceReport;
  } catch {
    return undefined;
  }
}

/** What the instances say, and how fast. It fails if `name` is given and has none. */
export async function discover(
  connection: Connection,
  verb: "PING" | "INFO" | "STATS",
  { name, id, most = id ? 1 : Infinity }: { name?: string; id?: string; most?: number },
): Promise<{ report: ServiceReport; rtt: number }[]> {
  const scope = [name, id].flatMap((word) => (word === undefined ? [] : checkServiceWord(word)));
  const request = { subject: ["$SRV", verb, ...scope].join("."), data: Buffer.alloc(0), fields: [] };
  const found: { report: ServiceReport; rtt: number }[] = [];
  try {
    for await (const { reply, rtt } of ask(connection, request, { replies: Infinity, between: QUIET })) {
      const report = reportOf(reply.data);
      if (report && found.push({ report, rtt }) >= most) break;
    }
  } catch (error) {
    if (!(error instanceof RequestError && error.failure === "no-responders")) throw error;
  }
  if (found.length === 0 && name)
    throw new NatsopsError("not-found", `no service ${scope.join(" ")} answers`, {
      hint: "See those that do with: nats service list",
    });
  return found.sort(({ report: a }, { report: b }) => byName(a.name, b.name) || byName(a.id, b.id));
}

/** What one instance says: the first that answers, unless `id` names it. */
export async function describe(
  connection: Connection,
  verb: "INFO" | "STATS",
  name: string,
  id?: string,
): Promise<ServiceReport> {
  const [first] = await discover(connection, verb, { name, id, most: 1 });
  return (first as NonNullable<typeof first>).report;
}
