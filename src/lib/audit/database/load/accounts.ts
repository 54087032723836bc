import { MAX_INT64 } from "../../../values/integer.js";
import { isObject, type JsonObject } from "../../../values/json.js";
import { ACCOUNT } from "../schema/servers.js";
import type { Loading } from "./loading.js";
import { objectOf, objectsOf } from "./site.js";

function amountsOf(reports: readonly JsonObject[], key: string): number[] {
  return reports.map((report) => Number(report[key])).filter(Number.isFinite);
}

function sumOf(reports: readonly JsonObject[], key: string): number | undefined {
  const amounts = amountsOf(reports, key);
  return amounts.length > 0 ? amounts.reduce((sum, amount) => sum + amount) : undefined;
}

/** Each server reports the JetStream figures of the whole account, some of them a moment late. */
function largestOf(reports: readonly JsonObject[], key: string): number | undefined {
  const amounts = amountsOf(reports, key);
  return amounts.length > 0 ? Math.max(...amounts) : undefined;
}

/**
 * JSZ has the limits under "reserved", except for tiered ones, and natscli 0.1 dropped them. Tiers count one replica of each
 * stream, and so cannot be compared with the usage.
 */
function quotaOf(usage: JsonObject | undefined, limits: JsonObject): JsonObject | undefined {
  const isEndless = (limit: unknown): boolean => Number(limit) < 0 || Number(limit) >= MAX_INT64;
  const tiers = objectsOf(Object.values(objectOf(limits.tiered_limits)));
  if (tiers.length > 0)
    return { isUnlimited: tiers.some((tier) => isEndless(tier.mem_storage) || isEndless(tier.disk_storage)) };
  const [memory, storage] = [
    usage?.reserved_memory || limits.mem_storage,
    usage?.reserved_storage || limits.disk_storage,
  ];
  return memory || storage
    ? { memory, storage, isUnlimited: isEndless(memory) || isEndless(storage) }
    : undefined;
}

export async function loadAccounts({ stage, reader, sites }: Loading): Promise<void> {
  const names = new Set(reader.accounts());
  for (const site of sites) {
    const { accounts } = (await site.first("accounts")) ?? {};
    if (Array.isArray(accounts)) for (const name of accounts) names.add(String(name));
    if (site.find("account_info").length === 0) site.missing.add("accounts");
    if (site.streamCount !== 0 && site.find("account_jetstream_info").length === 0)
      site.missing.add("account_jetstream");
  }

  for (const name of names) {
    const reports = async (type: string): Promise<JsonObject[]> =>
      objectsOf(await Promise.all(sites.map((site) => site.first(type, undefined, name))));
    const infos = await reports("account_info");
    // natscli 0.1 stored an empty report for an account without JetStream.
    const usages = (await reports("account_jetstream_info")).filter(({ id }) => id);
    const claims = infos.find(({ decoded_jwt }) => isObject(decoded_jwt))?.decoded_jwt;
    const limits = objectOf(objectOf(objectOf(claims).nats).limits);
    const apis = usages.map(({ api }) => objectOf(api));
    stage.add(ACCOUNT, name, {
      name,
      info: infos[0],
      limits,
      quota: quotaOf(usages[0], limits),
      has_jwt: Boolean(claims),
      jetstream: usages.length > 0 || infos.some(({ jetstream_enabled }) => jetstream_enabled),
      connections: sumOf(infos, "client_connections"),
      leafs: sumOf(infos, "leafnode_connections"),
      subscriptions: largestOf(infos, "subscriptions"),
      js_memory_bytes: largestOf(usages, "memory"),
      js_storage_bytes: largestOf(usages, "storage"),
      api_requests: largestOf(apis, "total"),
      api_errors: largestOf(apis, "errors"),
    });
  }
}
