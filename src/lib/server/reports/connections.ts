import type { AccountStatistics } from "../../monitor/account.js";
import { accountOf, CLIENT_STATES, type ClientInfo, type Traffic } from "../../monitor/clients.js";
import type { Server } from "../../monitor/endpoints.js";
import { usageError } from "../../values/errors.js";
import { type Int, sumOf } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { groupedBy } from "../../values/order.js";
import type { Member } from "../deployment.js";

export interface ClientFilter {
  account?: string;
  username?: string;
  subject?: string;
  state?: (typeof CLIENT_STATES)[number];
}

export function connzOptions({ account, username, subject, state = "open" }: ClientFilter): JsonObject {
  if (subject && !account) throw usageError("servers filter by subject only within one account: name it too");
  return {
    auth: true,
    acc: account,
    user: username,
    filter_subject: subject,
    state: CLIENT_STATES.indexOf(state),
  };
}

export async function clientsOf({ server, read }: Member, options: JsonObject): Promise<ClientInfo[]> {
  const { connections = [] } = await read("CONNZ", options);
  return connections.map((client) => ({ ...client, server }));
}

/** What servers leave out when it is empty. */
const BLANKS = {
  ...Object.fromEntries(
    "kind type name lang version rtt reason stop account authorized_user mqtt_client tls_version tls_cipher_suite issuer_key name_tag"
      .split(" ")
      .map((key) => [key, ""]),
  ),
  stalls: 0,
  tls_first: false,
  tags: [],
  subscriptions_list: [],
};

/** `expression` sees `conn` and `server`. */
export async function clientTest(expression: string): Promise<(client: ClientInfo) => boolean> {
  const { compileExpression, strict } = await import("../../jetstream/expression.js");
  const holds = compileExpression(expression, "--filter");
  return ({ server, ...client }) => {
    const given = Object.entries(client).filter(([, value]: [string, unknown]) => value !== undefined);
    const conn = strict({ ...BLANKS, ...Object.fromEntries(given) });
    return holds({ conn, conns: conn, server: strict({ cluster: "", domain: "", tags: [], ...server }) });
  };
}

/** natscli's shape. */
export interface AccountActivity extends Traffic {
  account: string;
  connections: number;
  connection_info: ClientInfo[];
  subscriptions: Int;
  server: Server[];
}

export function activityByAccount(clients: readonly ClientInfo[]): AccountActivity[] {
  return [...groupedBy(clients, accountOf)].map(([account, own]) => ({
    account,
    connections: own.length,
    connection_info: own,
    in_msgs: sumOf(own, (client) => client.in_msgs),
    out_msgs: sumOf(own, (client) => client.out_msgs),
    in_bytes: sumOf(own, (client) => client.in_bytes),
    out_bytes: sumOf(own, (client) => client.out_bytes),
    subscriptions: sumOf(own, (client) => client.subscriptions),
    server: [...new Set(own.map(({ server }) => server))],
  }));
}

/** The sum of what the servers report of an account. `servers` counts those on which it has a connection. */
export type AccountTotals = Omit<AccountStatistics, "server"> & { servers: number };

export function totalsByAccount(reports: readonly AccountStatistics[]): AccountTotals[] {
  return [...groupedBy(reports, ({ acc }) => acc)].map(([acc, own]) => {
    const sum = (amountOf: (report: AccountStatistics) => number): number => Number(sumOf(own, amountOf));
    const flow = (way: "sent" | "received"): AccountStatistics["sent"] => ({
      msgs: sumOf(own, (report) => report[way].msgs),
      bytes: sumOf(own, (report) => report[way].bytes),
    });
    const knowsSubscriptions = own.every((report) => report.num_subscriptions !== undefined);
    return {
      acc,
      name: own[0].name,
      servers: own.filter(({ conns, leafnodes }) => conns + leafnodes > 0).length,
      conns: sum(({ conns }) => conns),
      leafnodes: sum(({ leafnodes }) => leafnodes),
      num_subscriptions: knowsSubscriptions
        ? sum(({ num_subscriptions = 0 }) => num_subscriptions)
        : undefined,
      sent: flow("sent"),
      received: flow("received"),
      slow_consumers: sumOf(own, (report) => report.slow_consumers),
    };
  });
}
