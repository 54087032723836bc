import pLimit from "p-limit";
import type { JsonObject } from "../../values/json.js";
import { API_ERROR, isApiError, type JetStream } from "../api.js";
import type { Surroundings } from "../config/setting.js";
import { listConsumers, listStreams } from "../lists.js";
import type { AccountInfo, ConsumerInfo, Listing, StreamInfo } from "../types.js";
import { identifyStream } from "./kinds.js";

/** Servers drop requests once their queue is full, and other clients share that queue. */
export const IN_FLIGHT = 16;

export interface LiveStream extends StreamInfo {
  consumers: Listing<ConsumerInfo>;
}

/** What the servers have now. */
export interface Account {
  streams: Map<string, LiveStream>;
  /** The streams that could only be named, with the reason. */
  unavailable: Map<string, string>;
  info: AccountInfo | undefined;
}

/** Consumers are listed only for the streams that are `ofInterest`. */
export async function surveyAccount(
  api: JetStream,
  ofInterest: (stream: string) => boolean,
): Promise<Account> {
  // A user may be allowed to manage streams, but not to ask about the account.
  const [{ items, unavailable }, info] = await Promise.all([
    listStreams(api),
    api.accountInfo().catch(() => undefined),
  ]);
  const streams = await pLimit(IN_FLIGHT).map(items, async (stream): Promise<[string, LiveStream][]> => {
    const { name } = stream.config;
    try {
      const consumers: Listing<ConsumerInfo> =
        identifyStream(name) && ofInterest(name)
          ? await listConsumers(api, name)
          : { items: [], unavailable: new Map() };
      // Before 2.10, a durable consumer may have its name only once.
      for (const consumer of consumers.items) consumer.config.name ??= consumer.name;
      return [[name, { ...stream, consumers }]];
    } catch (error) {
      if (isApiError(error, API_ERROR.noStream)) return [];
      throw error;
    }
  });
  return { streams: new Map(streams.flat()), unavailable, info };
}

/** One sentence for each stream or consumer that matters, but of which only the name is known. */
export function gapsIn(account: Account, matters: (stream: string, consumer?: string) => boolean): string[] {
  const streams = [...account.unavailable]
    .filter(([name]) => identifyStream(name) && matters(name))
    .map(([name, reason]) => `stream ${name} is offline: ${reason}`);
  const consumers = [...account.streams].flatMap(([stream, { consumers }]) =>
    [...consumers.unavailable]
      .filter(([name]) => matters(stream, name))
      .map(([name, reason]) => `consumer ${stream} > ${name} is offline: ${reason}`),
  );
  return [...streams, ...consumers];
}

/** What decides the defaults of a consumer on a stream with the configuration `parent`. */
export function consumerSurroundings({ info }: Account, parent: JsonObject): Surroundings {
  const tier = info?.tiers?.[`R${String(parent.num_replicas)}`] ?? info;
  const limit = Number(tier?.limits.max_ack_pending);
  return { parent, maxAckPending: limit > 0 ? limit : undefined };
}
