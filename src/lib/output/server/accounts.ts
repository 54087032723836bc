import type { AccountReport } from "../../monitor/replies.js";
import type { AccountActivity, AccountTotals } from "../../server/reports/connections.js";
import { abridge, count } from "../../values/words.js";
import { numbers, tableOf, topOf } from "../columns.js";
import { shortTime } from "../jetstream/format.js";
import type { Page } from "../table.js";
import { flows, TRAFFIC } from "./columns.js";

/** An account's part on one server. */
export interface Presence extends Pick<
  AccountReport,
  "client_connections" | "leafnode_connections" | "subscriptions"
> {
  server: string;
}

export function accountPage(account: AccountReport & { servers: Presence[] }): Page {
  const {
    mappings = {},
    exports = [],
    imports = [],
    revoked_user: revoked = {},
    update_time: updated,
  } = account;
  const lists = [
    {
      title: "Mappings",
      head: ["Subject", "Destination", "Weight", "Cluster"],
      rows: Object.entries(mappings).flatMap(([from, targets]) =>
        targets.map(({ subject, weight, cluster = "" }) => [from, subject, `${weight}%`, cluster]),
      ),
    },
    {
      title: "Exports",
      head: ["Subject", "Type", "Open To"],
      rows: exports.map(({ subject, type, token_req, approved_accounts: approved = [] }) => [
        subject,
        type,
        abridge(approved, 5) || (token_req ? "holders of a token" : "all"),
      ]),
    },
    {
      title: "Imports",
      head: ["Subject", "Type", "From Account", "Local Subject", "Valid"],
      rows: imports.map(({ subject = "", type, account: from = "", local_subject, to, invalid }) => [
        subject,
        type,
        from,
        local_subject ?? to ?? "",
        invalid ? "NO" : "yes",
      ]),
    },
    {
      title: "Revoked Users",
      head: ["User", "Issued Before"],
      rows: Object.entries(revoked).map(([user, time]) => [user, shortTime(time)]),
    },
  ];
  return [
    {
      title: `Account ${account.account_name}`,
      details: [
        ["Name", account.name_tag === account.account_name ? undefined : account.name_tag],
        ["Issuer", account.issuer_key],
        ["Tags", account.tags?.join(", ")],
        ["Updated", updated && shortTime(updated)],
        ["System Account", String(Boolean(account.is_system))],
        ["JetStream", String(account.jetstream_enabled)],
        ["Complete", String(account.complete)],
        ["Expired", String(account.expired)],
      ],
    },
    tableOf<Presence>(
      "Servers",
      [
        ["Server", ({ server }) => server],
        numbers("Connections", (each) => each.client_connections),
        numbers("Leafnodes", (each) => each.leafnode_connections),
        numbers("Subscriptions", (each) => each.subscriptions),
      ],
      account.servers,
    ),
    ...lists.filter(({ rows }) => rows.length > 0),
  ];
}

export function accountsPage(rows: readonly AccountActivity[], all: readonly AccountActivity[]): Page {
  return [
    tableOf<AccountActivity>(
      topOf(rows, count(all.length, "account"), all.length),
      [
        ["Account", ({ account }) => account],
        numbers("Connections", ({ connections }) => connections),
        ...TRAFFIC,
        numbers("Subs", ({ subscriptions }) => subscriptions),
      ],
      rows,
      all,
    ),
  ];
}

export function totalsPage(
  rows: readonly AccountTotals[],
  all: readonly AccountTotals[],
  sort: string,
): Page {
  return [
    tableOf<AccountTotals>(
      `${topOf(rows, count(all.length, "account"), all.length)} by ${sort}`,
      [
        ["Account", ({ acc, name }) => name || acc],
        ["Servers", ({ servers }) => String(servers)],
        numbers("Conns", ({ conns }) => conns),
        numbers("Leafnodes", ({ leafnodes }) => leafnodes),
        numbers("Subs", ({ num_subscriptions }) => num_subscriptions),
        numbers("Slow", ({ slow_consumers }) => slow_consumers),
        ...flows<AccountTotals>((totals) => totals),
      ],
      rows,
      all,
    ),
  ];
}
