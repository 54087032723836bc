import { apiLevelOf } from "../../jetstream/criteria.js";
import type { Source, SourceInfo, StreamInfo } from "../../jetstream/types.js";
import type { Table } from "../table.js";
import { describeFilters } from "./asset.js";
import { ago, amounts, peerSummary, seen, shortTime } from "./format.js";

/** The largest come last, where a terminal leaves them in sight. */
export function streamsTable(streams: readonly StreamInfo[]): Table {
  const { number, bytes } = amounts(false);
  return {
    title: "Streams",
    head: ["Name", "Description", "Created", "Messages", "Size", "Last Message"],
    rows: streams
      .toSorted((a, b) => Number(a.state.bytes) - Number(b.state.bytes))
      .map((info) => {
        const { config, created, state } = info;
        return [
          config.name,
          config.description ?? "",
          shortTime(created),
          number(state.messages),
          bytes(state.bytes),
          ago(info, state.last_ts),
        ];
      }),
  };
}

export function streamReport(streams: readonly StreamInfo[], raw: boolean): Table {
  const { number, bytes } = amounts(raw);
  return {
    title: "Stream Report",
    head: [
      "Stream",
      "Storage",
      "Placement",
      "Consumers",
      "Messages",
      "Bytes",
      "Lost",
      "Deleted",
      "API Level",
      "Replicas",
    ],
    rows: streams.map((info) => {
      const { config, state } = info;
      const { cluster, tags } = config.placement ?? {};
      return [
        config.name,
        config.storage,
        [cluster && `cluster: ${cluster}`, tags && `tags: ${tags.join(", ")}`].filter(Boolean).join(" "),
        number(state.consumer_count),
        number(state.messages),
        bytes(state.bytes),
        number(state.lost?.msgs?.length ?? 0),
        number(state.num_deleted ?? 0),
        String(apiLevelOf(info)),
        peerSummary(info.cluster),
      ];
    }),
  };
}

function feedsOf<T>({ mirror, sources = [] }: { mirror?: T; sources?: T[] }): [kind: string, source: T][] {
  return [...(mirror ? [mirror] : []), ...sources].map((source) => [
    source === mirror ? "Mirror" : "Source",
    source,
  ]);
}

export function replicationReport(streams: readonly StreamInfo[], raw: boolean): Table {
  return {
    title: "Replication Report",
    head: [
      "Stream",
      "Kind",
      "API Prefix",
      "Source Stream",
      "Filters and Transforms",
      "Active",
      "Lag",
      "Error",
    ],
    rows: streams.flatMap((info) =>
      feedsOf<SourceInfo>(info).map(([kind, source]) => [
        info.config.name,
        kind,
        source.external?.api ?? "",
        source.name,
        describeFilters(source),
        raw ? String(source.active) : seen(source.active),
        amounts(raw).number(source.lag),
        source.error?.description ?? "",
      ]),
    ),
  };
}

/** Which stream feeds which, for Graphviz. */
export function replicationGraph(streams: readonly StreamInfo[]): string {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
  const edges = streams.flatMap(({ config }) =>
    feedsOf<Source>(config).map(([kind, source]) => {
      const origin = source.external ? `${source.name} at ${source.external.api}` : source.name;
      const label = `${kind} ${describeFilters(source)}`.trim();
      return `  ${quoted(origin)} -> ${quoted(config.name)} [color=${kind === "Mirror" ? "blue" : "green"}, label=${quoted(label)}];\n`;
    }),
  );
  return `digraph {\n  label="Stream replication";\n${edges.join("")}}\n`;
}
