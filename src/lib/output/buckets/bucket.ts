import type { BucketKind } from "../../jetstream/buckets/bucket.js";
import { Draft } from "../../jetstream/config/draft.js";
import { formatValue } from "../../jetstream/config/plan.js";
import type { StreamInfo } from "../../jetstream/types.js";
import { formatInt } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { assetAsJson } from "../jetstream/asset.js";
import { ago, clusterDetails, seen, shortTime } from "../jetstream/format.js";
import type { Output } from "../output.js";
import type { Detail, Table } from "../table.js";

const LABELS: Record<string, string> = {
  max_msgs_per_subject: "History Kept",
  max_age: "TTL",
  max_bytes: "Maximum Bucket Size",
  max_msg_size: "Maximum Value Size",
};

function nameOf({ config }: StreamInfo): string {
  return config.name.replace(/^[A-Z]+_/, "");
}

export function bucketAsJson(kind: BucketKind, info: StreamInfo): JsonObject {
  const { config, state, created } = info;
  return {
    bucket: nameOf(info),
    description: config.description ?? "",
    created,
    ttl: config.max_age,
    bytes: state.bytes,
    ...(kind.prefix === "KV_"
      ? { history: config.max_msgs_per_subject, values: state.messages }
      : { sealed: Boolean(config.sealed) }),
    stream: assetAsJson(info),
  };
}

export async function showBucket(
  output: Output,
  kind: BucketKind,
  info: StreamInfo,
  json: boolean,
): Promise<void> {
  if (json) return output.json(bucketAsJson(kind, info));
  const { config, state, mirror, sources = [], cluster } = info;
  const draft = new Draft(kind.schema, config);
  const settings = kind.schema.settings.flatMap((setting): Detail[] => {
    const { key, flags, label } = setting;
    const isShown =
      flags && key !== "mirror" && key !== "sources" && (key in LABELS || draft.get(key) !== undefined);
    return isShown ? [[LABELS[key] ?? label, formatValue(setting, draft.get(key))]] : [];
  });
  await output.details(`Information for bucket ${nameOf(info)} created ${shortTime(info.created)}`, [
    ...settings,
    ["Sealed", config.sealed ? "true" : undefined],
    ["Values Stored", kind.prefix === "KV_" ? formatInt(state.messages) : undefined],
    ["Size", formatSize(Number(state.bytes))],
    ["Last Update", ago(info, state.last_ts)],
    ["Stream", config.name],
    ...[mirror ?? [], sources]
      .flat()
      .map(({ name, lag, active }): Detail => [
        mirror ? "Mirror Of" : "Source",
        name.replace(/^KV_/, ""),
        `${formatInt(lag)} behind, seen ${seen(active)}`,
      ]),
  ]);
  if (cluster?.name) await output.details("Cluster Information", clusterDetails(cluster));
}

export function bucketsTable(kind: BucketKind, infos: readonly StreamInfo[]): Table {
  const hasValues = kind.prefix === "KV_";
  return {
    title: hasValues ? "Key-Value Buckets" : "Object Store Buckets",
    head: ["Bucket", "Description", "Created", "Size", ...(hasValues ? ["Values"] : []), "Last Update"],
    rows: infos.map((info) => [
      nameOf(info),
      info.config.description ?? "",
      shortTime(info.created),
      formatSize(Number(info.state.bytes)),
      ...(hasValues ? [formatInt(info.state.messages)] : []),
      ago(info, info.state.last_ts),
    ]),
  };
}
