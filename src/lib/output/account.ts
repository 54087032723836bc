import type { AccountInfo, Usage } from "../jetstream/types.js";
import type { AccountStatistics, UserInfo } from "../monitor/account.js";
import { formatDuration } from "../values/duration.js";
import { formatInt, type Int } from "../values/integer.js";
import { formatSize } from "../values/size.js";
import { numbers, tableOf } from "./columns.js";
import type { Output } from "./output.js";
import { CLUSTER, flows, SERVER } from "./server/columns.js";
import type { Detail, Table } from "./table.js";

/** Also the JSON of `nats account info`. */
export interface AccountOverview {
  user: UserInfo | null;
  connection: {
    url: string;
    server_id: string;
    server_name: string;
    server_version: string;
    cluster: string | null;
    client_id: number | null;
    client_ip: string | null;
    max_payload: number | null;
    tls: boolean;
    rtt_ms: number;
  };
  /** Null if the account has none, or this user may not ask. */
  jetstream: AccountInfo | null;
}

function bytes(amount: Int): string {
  return formatSize(Number(amount));
}

function usageDetails({ limits, ...used }: Usage): Detail[] {
  const most = (limit: Int | undefined, format: (amount: Int) => string, lowest = 1): string =>
    limit !== undefined && limit >= lowest ? format(limit) : "unlimited";
  // An account without limits has 2^64-1 reserved.
  const reserved = (amount: Int | undefined): string | undefined =>
    amount && typeof amount === "number" ? `${bytes(amount)} reserved` : undefined;
  return [
    [
      "Storage",
      `${bytes(used.storage)} of ${most(limits.max_storage, bytes, 0)}`,
      reserved(used.reserved_storage),
    ],
    [
      "Memory",
      `${bytes(used.memory)} of ${most(limits.max_memory, bytes, 0)}`,
      reserved(used.reserved_memory),
    ],
    ["Streams", `${formatInt(used.streams)} of ${most(limits.max_streams, formatInt)}`],
    ["Consumers", formatInt(used.consumers), `per stream: ${most(limits.max_consumers, formatInt)}`],
    ["Storage Per Stream", most(limits.storage_max_stream_bytes, bytes)],
    ["Memory Per Stream", most(limits.memory_max_stream_bytes, bytes)],
    ["Maximum Ack Pending", most(limits.max_ack_pending, formatInt)],
    ["Requires Max Bytes", String(Boolean(limits.max_bytes_required))],
  ];
}

export async function showAccount(
  output: Output,
  { user, connection, jetstream }: AccountOverview,
): Promise<void> {
  const { publish, subscribe } = user?.permissions ?? {};
  await output.details("Account Information", [
    ["User", user?.user, user?.user_name],
    ["Account", user?.account, user?.account_name === user?.account ? undefined : user?.account_name],
    [
      "Expires",
      user ? (user.expires ? `in ${formatDuration(Number(user.expires) / 1e6)}` : "never") : undefined,
    ],
    ["Publish Allowed", publish?.allow?.join(", ")],
    ["Publish Denied", publish?.deny?.join(", ")],
    ["Subscribe Allowed", subscribe?.allow?.join(", ")],
    ["Subscribe Denied", subscribe?.deny?.join(", ")],
    ["Client ID", connection.client_id?.toString()],
    ["Client IP", connection.client_ip ?? undefined],
    ["RTT", formatDuration(connection.rtt_ms)],
    ["Maximum Payload", connection.max_payload ? bytes(connection.max_payload) : undefined],
    ["Connected URL", connection.url],
    ["Connected Cluster", connection.cluster ?? undefined],
    ["Connected Server Name", connection.server_name],
    ["Connected Server ID", connection.server_id],
    ["Connected Server Version", connection.server_version],
    ["TLS Connection", connection.tls ? "yes" : "no"],
  ]);
  if (!jetstream) return;
  const title = `JetStream${jetstream.domain ? ` in domain ${jetstream.domain}` : ""}`;
  const tiers = Object.entries(jetstream.tiers ?? {}).sort();
  if (tiers.length === 0) await output.details(title, usageDetails(jetstream));
  for (const [tier, usage] of tiers) await output.details(`${title}, tier ${tier}`, usageDetails(usage));
}

export function statisticsTable(servers: readonly AccountStatistics[]): Table {
  return tableOf<AccountStatistics>(
    "Server Statistics",
    [
      SERVER,
      CLUSTER,
      ["Version", ({ server }) => server.ver],
      numbers("Connections", ({ conns }) => conns),
      numbers("Subscriptions", ({ num_subscriptions }) => num_subscriptions),
      numbers("Leafnodes", ({ leafnodes }) => leafnodes),
      ...flows<AccountStatistics>((statistics) => statistics),
      numbers("Slow Consumers", ({ slow_consumers }) => slow_consumers),
    ],
    servers,
  );
}
