// One stream or consumer, as details or as natscli's JSON.
import { CONSUMER } from "../../jetstream/config/consumer.js";
import { inNatscliShape } from "../../jetstream/config/plan.js";
import { STREAM } from "../../jetstream/config/stream.js";
import type {
  AssetInfo,
  ConsumerInfo,
  Position,
  Source,
  SourceInfo,
  StreamInfo,
} from "../../jetstream/types.js";
import { formatInt, type Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { NO_TIME } from "../../values/time.js";
import type { Output } from "../output.js";
import type { Detail } from "../table.js";
import { configDetails } from "./config.js";
import { ago, clusterDetails, isSet, seen, shortTime } from "./format.js";

const ENVELOPE = ["total", "offset", "limit", "did_create"];

interface View {
  json: boolean;
  stateOnly?: boolean;
  /** What has just happened to it. */
  headline?: string;
}

function isStream(info: AssetInfo): info is StreamInfo {
  return "state" in info;
}

export function assetAsJson(info: AssetInfo): JsonObject {
  const fields = Object.fromEntries(Object.entries(info).filter(([key]) => !ENVELOPE.includes(key)));
  const groups = (info as ConsumerInfo).priority_groups?.map((group) => ({ pinned_ts: NO_TIME, ...group }));
  return {
    ...fields,
    config: inNatscliShape(isStream(info) ? STREAM : CONSUMER, info.config),
    ts: info.ts ?? NO_TIME,
    priority_groups: groups,
  };
}

export async function showAsset(
  output: Output,
  info: AssetInfo,
  { json, stateOnly, headline }: View,
): Promise<void> {
  if (json) return output.json(assetAsJson(info));
  const consumer = info as ConsumerInfo;
  const title = isStream(info)
    ? `Stream ${info.config.name}`
    : `Consumer ${consumer.stream_name} > ${consumer.name}`;
  if (headline) await output.lines(`${title} ${headline}`, "");

  const created = `${title} created ${shortTime(info.created)}`;
  if (!stateOnly)
    await output.details(
      `Information for ${created}`,
      configDetails(isStream(info) ? STREAM : CONSUMER, info.config),
    );
  if (info.cluster?.name) await output.details("Cluster Information", clusterDetails(info.cluster));
  if (isStream(info)) {
    if (info.mirror) await output.details("Mirror Information", sourceDetails(info.mirror));
    for (const source of info.sources ?? [])
      await output.details("Source Information", sourceDetails(source));
  }
  await output.details(
    stateOnly ? `State for ${created}` : "State",
    isStream(info) ? streamState(info) : consumerState(consumer),
  );
}

export function describeFilters({
  filter_subject: filter,
  subject_transforms: transforms = [],
}: Source): string {
  return filter ?? transforms.map(({ src, dest }) => (dest ? `${src} to ${dest}` : src)).join(", ");
}

function sourceDetails(source: SourceInfo): Detail[] {
  return [
    ["Stream Name", source.name],
    ["Filters", describeFilters(source)],
    ["API Prefix", source.external?.api],
    ["Lag", formatInt(source.lag)],
    ["Last Seen", seen(source.active)],
    ["Error", source.error?.description],
  ];
}

function streamState({ state, alternates = [] }: StreamInfo): Detail[] {
  const at = (seq: Int, time: string): string =>
    formatInt(seq) + (isSet(time) ? ` @ ${shortTime(time)}` : "");
  return [
    ["Messages", formatInt(state.messages)],
    ["Bytes", formatSize(Number(state.bytes))],
    ["Lost Messages", state.lost?.msgs?.length ? formatInt(state.lost.msgs.length) : undefined],
    ["First Sequence", at(state.first_seq, state.first_ts)],
    ["Last Sequence", at(state.last_seq, state.last_ts)],
    ["Deleted Messages", state.num_deleted ? formatInt(state.num_deleted) : undefined],
    ["Active Consumers", formatInt(state.consumer_count)],
    ["Number of Subjects", state.num_subjects ? formatInt(state.num_subjects) : undefined],
    ["Alternates", alternates.map(({ name, cluster }) => `${name} in ${cluster}`).join(", ")],
  ];
}

function consumerState(info: ConsumerInfo): Detail[] {
  const { config } = info;
  const position = (label: string, { consumer_seq, stream_seq, last_active }: Position): Detail => [
    label,
    `Consumer sequence: ${formatInt(consumer_seq)} Stream sequence: ${formatInt(stream_seq)}`,
    last_active && ago(info, last_active),
  ];
  const outOf = (amount: Int, most: Int = 0): string =>
    formatInt(amount) + (most > 0 ? ` out of maximum ${formatInt(most)}` : "");
  const acks: Detail[] = [
    position("Acknowledgment Floor", info.ack_floor),
    ["Outstanding Acks", outOf(info.num_ack_pending, config.max_ack_pending)],
    ["Redelivered Messages", formatInt(info.num_redelivered)],
  ];
  return [
    position("Last Delivered Message", info.delivered),
    ...(config.ack_policy === "none" ? [] : acks),
    ["Unprocessed Messages", formatInt(info.num_pending)],
    config.deliver_subject
      ? ["Active Interest", info.push_bound ? "Active" : "No interest"]
      : ["Waiting Pulls", outOf(info.num_waiting, config.max_waiting)],
    ["Paused Until", info.paused ? shortTime(config.pause_until ?? "") : undefined],
    ...(info.priority_groups ?? []).map(({ group, pinned_client_id: id }): Detail => [
      `Group ${group}`,
      id && `pinned to ${id}`,
    ]),
  ];
}
