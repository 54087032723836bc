import pLimit from "p-limit";
import { NatsopsError, usageError } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { abridge } from "../values/words.js";
import type { JetStream } from "./api.js";
import type { ConsumerInfo, Listing, StreamInfo } from "./types.js";

/** Pages overlap by this many items, so that none is stepped over when a few before it are deleted. */
const OVERLAP = 4;
const PAGES_IN_FLIGHT = 4;
/** A cluster waits this long for a silent member before it lists it as missing. */
const GATHER_TIME = 4000;

interface Page<T> {
  total: number;
  limit: number;
  streams?: T[] | null;
  consumers?: T[] | null;
  missing?: string[];
  offline?: Record<string, string>;
}

/** Go's order, which is the servers'. */
export function byName(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

async function listAll<T>(
  api: JetStream,
  action: string,
  filter: JsonObject,
  doing: string,
  nameOf: (item: T) => string,
): Promise<Listing<T>> {
  const workTime = action.includes(".LIST") ? GATHER_TIME : 0;
  const fetch = (offset: number): Promise<Page<T>> =>
    api.call(action, { ...filter, offset }, { doing, workTime });
  const first = await fetch(0);
  const pages = [first];
  // The list may grow while we read it.
  for (
    let end = first.limit, { total } = first;
    end > OVERLAP && end < total;
    total = pages.at(-1)?.total ?? 0
  ) {
    const offsets: number[] = [];
    for (; end < total; end += first.limit - OVERLAP) offsets.push(end - OVERLAP);
    pages.push(...(await pLimit(PAGES_IN_FLIGHT).map(offsets, fetch)));
  }

  const found = new Map(
    pages.flatMap((page) => page.streams ?? page.consumers ?? []).map((item) => [nameOf(item), item]),
  );
  const unavailable = new Map(
    pages.flatMap(({ missing = [], offline = {} }) => [
      ...missing.map((name) => [name, "no server answered for it"] as const),
      ...Object.entries(offline),
    ]),
  );
  // A cluster also lists what is offline among the rest: a stream as if it were empty, a consumer without its name.
  const known = [...found].filter(([name]) => name && !unavailable.has(name));
  return { items: known.sort(([a], [b]) => byName(a, b)).map(([, item]) => item), unavailable };
}

/** With `subject`, only those that could store a message with such a subject. */
export function listStreams(api: JetStream, subject?: string): Promise<Listing<StreamInfo>> {
  return listAll(api, "STREAM.LIST", { subject }, "list the streams", ({ config }) => config.name);
}

export async function streamNames(api: JetStream, subject?: string): Promise<string[]> {
  return (await listAll<string>(api, "STREAM.NAMES", { subject }, "list the streams", String)).items;
}

export function listConsumers(api: JetStream, stream: string): Promise<Listing<ConsumerInfo>> {
  return listAll(api, `CONSUMER.LIST.${stream}`, {}, `list the consumers of ${stream}`, ({ name }) => name);
}

export async function consumerNames(api: JetStream, stream: string): Promise<string[]> {
  const doing = `list the consumers of ${stream}`;
  return (await listAll<string>(api, `CONSUMER.NAMES.${stream}`, {}, doing, String)).items;
}

/** The one stream that stores messages of `subject`. */
export async function streamFor(api: JetStream, subject: string): Promise<string> {
  const [name, ...others] = await streamNames(api, subject);
  if (!name) throw new NatsopsError("not-found", `no stream stores ${subject}`);
  if (others.length > 0)
    throw usageError(
      `${subject} is in several streams: ${abridge([name, ...others], 5)}`,
      "Name one with --stream.",
    );
  return name;
}
