import { apiLevelOf } from "../../jetstream/criteria.js";
import type { ConsumerInfo, StreamInfo } from "../../jetstream/types.js";
import { formatInt } from "../../values/integer.js";
import { count } from "../../values/words.js";
import type { Table } from "../table.js";
import { ago, amounts, peerSummary, shortTime, span } from "./format.js";

export function consumersTable(consumers: readonly ConsumerInfo[]): Table {
  return {
    title: "Consumers",
    head: ["Name", "Description", "Created", "Ack Pending", "Unprocessed", "Last Delivery"],
    rows: consumers.map((info) => [
      info.name,
      info.config.description ?? "",
      shortTime(info.created),
      formatInt(info.num_ack_pending),
      formatInt(info.num_pending),
      ago(info, info.delivered.last_active),
    ]),
  };
}

export function consumerReport(
  { config: stream, state }: StreamInfo,
  consumers: readonly ConsumerInfo[],
  raw: boolean,
): Table {
  const { number } = amounts(raw);
  return {
    title: `Consumer report for ${stream.name} with ${count(consumers.length, "consumer")}`,
    head: [
      "Consumer",
      "Mode",
      "Ack Policy",
      "Ack Wait",
      "Ack Pending",
      "Redelivered",
      "Unprocessed",
      "Ack Floor",
      "API Level",
      "Cluster",
    ],
    rows: consumers.map((info) => {
      const { config, num_pending: pending } = info;
      const share = Math.min(100, Math.floor((100 * Number(pending)) / Number(state.messages)));
      return [
        info.name,
        (config.deliver_subject ? "Push" : "Pull") + (info.paused ? ", paused" : ""),
        config.ack_policy,
        raw ? String(config.ack_wait ?? 0) : span(config.ack_wait ?? 0),
        number(info.num_ack_pending),
        number(info.num_redelivered),
        number(pending) + (pending && !raw ? ` / ${share}%` : ""),
        number(info.ack_floor.stream_seq),
        String(apiLevelOf(info)),
        peerSummary(info.cluster),
      ];
    }),
  };
}
