import type { Variables } from "../../monitor/replies.js";
import type { Int } from "../../values/integer.js";
import { shownNumber, shownSize, UNKNOWN } from "../columns.js";
import { shortTime, span } from "../jetstream/format.js";
import type { Detail, Page } from "../table.js";

function limit(amount: Int | undefined): string {
  return amount && amount > 0 ? shownNumber(amount) : "unlimited";
}

function yesOrNo(value: boolean | undefined): string {
  return value ? "yes" : "no";
}

function jetStreamDetails({ config, stats, meta, limits }: Variables["jetstream"] = {}): Detail[] {
  if (!config) return [];
  return [
    ["Domain", config.domain],
    ["API Level", shownNumber(stats?.api.level)],
    ["Storage Directory", config.store_dir],
    ["Accounts", shownNumber(stats?.accounts)],
    ["Memory", `${shownSize(stats?.memory)} of ${shownSize(config.max_memory)}`],
    ["Files", `${shownSize(stats?.storage)} of ${shownSize(config.max_storage)}`],
    [
      "Replicated Assets",
      shownNumber(stats?.ha_assets),
      limits?.max_ha_assets ? `at most ${limit(limits.max_ha_assets)}` : undefined,
    ],
    ["API Requests", shownNumber(stats?.api.total), `${shownNumber(stats?.api.errors)} errors`],
    [
      "Sync to Disk",
      config.sync_always ? "always" : config.sync_interval ? `every ${span(config.sync_interval)}` : UNKNOWN,
    ],
    ["Unique Tag", config.unique_tag],
    ["Maximum Ack Pending", limits && limit(limits.max_ack_pending)],
    ["Maximum Request Batch", limits && limit(limits.max_request_batch)],
    ["Meta Leader", meta && (meta.leader ?? "NONE")],
  ];
}

export function infoPage(server: Variables): Page {
  const { server_name: name, server_id: id, cluster, gateway, host, port } = server;
  const sections: Record<string, Detail[]> = {
    [`Server ${name}`]: [
      ["ID", id],
      ["Version", server.version, server.git_commit],
      ["Go Version", server.go],
      ["Tags", server.tags?.join(", ")],
      ["Started", shortTime(server.start), `up for ${server.uptime}`],
      ["Configuration Loaded", shortTime(server.config_load_time)],
      ["Configuration Digest", server.config_digest],
    ],
    Clients: [
      ["Listens On", `${host}:${port}`],
      ["Client URLs", server.connect_urls?.join(", ")],
      ["WebSocket URLs", server.ws_connect_urls?.join(", ")],
      ["Requires Login", yesOrNo(server.auth_required)],
      ["Requires TLS", yesOrNo(server.tls_required)],
      ["Maximum Connections", limit(server.max_connections)],
      ["Maximum Subscriptions", limit(server.max_subscriptions)],
      ["Maximum Payload", shownSize(server.max_payload)],
      ["Maximum Pending", shownSize(server.max_pending)],
      ["Write Deadline", span(server.write_deadline)],
    ],
    Load: [
      ["CPU", `${server.cpu}%`, `${server.cores} cores, GOMAXPROCS ${shownNumber(server.gomaxprocs)}`],
      [
        "Memory",
        shownSize(server.mem),
        server.gomemlimit ? `GOMEMLIMIT ${shownSize(server.gomemlimit)}` : undefined,
      ],
      ["Connections", shownNumber(server.connections)],
      ["Leaf Connections", shownNumber(server.leafnodes)],
      ["Subscriptions", shownNumber(server.subscriptions)],
      ["Messages", `${shownNumber(server.in_msgs)} in, ${shownNumber(server.out_msgs)} out`],
      ["Bytes", `${shownSize(server.in_bytes)} in, ${shownSize(server.out_bytes)} out`],
      ["Slow Consumers", shownNumber(server.slow_consumers)],
      ["Stalled Clients", shownNumber(server.stalled_clients)],
    ],
    JetStream: jetStreamDetails(server.jetstream),
    Cluster: [
      ["Name", cluster?.name],
      ["Listens On", cluster?.addr && `${cluster.addr}:${String(cluster.cluster_port)}`],
      ["Routes", cluster?.urls?.join(", ")],
    ],
    Gateway: [
      ["Name", gateway?.name],
      ["Listens On", gateway?.host && `${gateway.host}:${String(gateway.port)}`],
      [
        "Clusters",
        gateway?.gateways
          ?.map((each) => each.name)
          .sort()
          .join(", "),
      ],
    ],
  };
  return Object.entries(sections).flatMap(([title, details]) =>
    details.some(([, value]) => value) ? { title, details } : [],
  );
}
