import { type Check, percent } from "../check.js";
import { over, usage } from "./sql.js";

const ACCOUNT = { scope: "account", severity: "warn", needs: ["accounts", "account_jetstream"] } as const;

const LIMITS = usage(
  "latest.accounts",
  ["connections", "connections", "max_connections"],
  ["leafs", "leafs", "max_leafs"],
  ["subscriptions", "subscriptions", "max_subscriptions"],
);

const QUOTAS = usage(
  "latest.accounts",
  ["memory", "js_memory_bytes", "js_max_memory"],
  ["disk", "js_storage_bytes", "js_max_storage"],
);

const UNREPORTED = {
  when: "EXISTS (FROM latest.accounts WHERE jetstream AND js_unlimited IS NULL)",
  reason: "the capture lacks the JetStream limits of an account",
};

export const ACCOUNT_CHECKS: Check[] = [
  {
    ...ACCOUNT,
    code: "ACCOUNTS_001",
    name: "Account Limits",
    description: "No account is near its limit of connections, leafs or subscriptions",
    needs: ["accounts"],
    unknown: {
      when: "NOT EXISTS (FROM latest.accounts WHERE has_jwt)",
      reason: "servers report these limits only for accounts that have a JWT",
    },
    params: {
      connections: percent(90, "Most use of the limits on connections and leafs"),
      subscriptions: percent(90, "Most use of the limit on subscriptions"),
    },
    sql: `SELECT pk, entity, resource, used, maximum, used_percent, if(used > maximum, 'fail', 'warn') AS severity
      FROM ${LIMITS} WHERE used > maximum OR ${over("if(resource = 'subscriptions', $subscriptions, $connections)")}`,
    message: "has {used} of at most {maximum} {resource} ({used_percent})",
    remedy: "Raise the limit in the account's JWT, or find the client that leaks.",
  },
  {
    ...ACCOUNT,
    code: "ACCOUNTS_101",
    name: "JetStream without limits",
    description: "Every account's use of memory and disk is limited",
    unknown: UNREPORTED,
    // The default account can have no limits but the server's.
    sql: "SELECT pk, entity, js_memory_bytes, js_storage_bytes FROM latest.accounts WHERE js_unlimited AND name <> '$G'",
    message: "may take all the memory or disk that the servers have",
    remedy: "Give it max_mem and max_file, so that one account cannot starve the others.",
  },
  {
    ...ACCOUNT,
    code: "ACCOUNTS_102",
    name: "Account near its quota",
    description: "No account is near its limit of memory or disk",
    unknown: {
      when: "EXISTS (FROM latest.accounts WHERE jetstream AND js_unlimited IS NOT TRUE AND coalesce(js_max_memory, js_max_storage) IS NULL)",
      reason: "the capture lacks the JetStream limits of an account, or has them only by tier",
    },
    params: { used: percent(90, "Most use of the quota") },
    sql: `SELECT pk, entity, resource, used AS used_bytes, maximum AS max_bytes, used_percent FROM ${QUOTAS} WHERE ${over("$used")}`,
    message: "uses {used_bytes} of its {max_bytes} of {resource} ({used_percent})",
    remedy: "Raise the quota, or tighten its streams' retention. At the quota, its publishes fail.",
  },
];
