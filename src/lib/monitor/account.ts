// What any user may ask the servers about its own account.
import type { Connection } from "../client/connection.js";
import { RequestError } from "../client/requests.js";
import { NatsopsError, reasonOf } from "../values/errors.js";
import type { Int } from "../values/integer.js";
import { JsonSlice } from "../values/json-slice.js";
import { type JsonObject, stringifyJson } from "../values/json.js";
import { type Client, type ClientInfo, withoutCredentials } from "./clients.js";
import type { Server } from "./endpoints.js";
import { dataOf, decodeReply } from "./monitor.js";
import { pagesOf } from "./paging.js";

/** A user cannot learn how many servers there are, so the last is taken to have answered after this share of the timeout. */
const QUIET_SHARE = 0.06;

type Rules = Partial<Record<"allow" | "deny", string[]>>;

export interface UserInfo {
  user: string;
  user_name?: string;
  account: string;
  account_name?: string;
  /** Nanoseconds from now. */
  expires?: Int;
  permissions?: Partial<Record<"publish" | "subscribe", Rules>>;
}

export interface AccountStatistics {
  acc: string;
  name?: string;
  conns: number;
  leafnodes: number;
  num_subscriptions?: number;
  sent: { msgs: Int; bytes: Int };
  received: { msgs: Int; bytes: Int };
  slow_consumers: Int;
  server: Server;
}

/** Undefined where the server is too old, or the user may not ask. */
export async function userInfo(connection: Connection): Promise<UserInfo | undefined> {
  try {
    const { data } = await connection.request("$SYS.REQ.USER.INFO");
    return new JsonSlice(data).get("data")?.value() as UserInfo | undefined;
  } catch (error) {
    if (error instanceof RequestError) return undefined;
    throw error;
  }
}

function serverOf(reply: JsonSlice): Server {
  return reply.get("server")?.value() as Server;
}

/** Without `only`, the reply of every server. */
async function ask(
  connection: Connection,
  endpoint: string,
  options: JsonObject,
  only?: Server,
): Promise<JsonSlice[]> {
  const subject = `$SYS.REQ.ACCOUNT.PING.${endpoint}`;
  const replies: Promise<JsonSlice>[] = [];
  let timer: NodeJS.Timeout | undefined;
  let finish = (): void => undefined;
  const enough = new Promise<void>((resolve) => (finish = resolve));
  await connection.requestMany(
    subject,
    stringifyJson({ ...options, server_name: only?.name }),
    (reply) => {
      // The filter matches any part of a name, so others may answer too.
      if (only && serverOf(new JsonSlice(reply.data)).id !== only.id) return;
      const decoded = decodeReply(reply, endpoint);
      decoded.catch(finish);
      replies.push(decoded);
      clearTimeout(timer);
      timer = setTimeout(finish, only ? 0 : Math.min(connection.timeout * QUIET_SHARE, 2000));
    },
    enough,
  );
  clearTimeout(timer);
  if (replies.length === 0)
    throw new NatsopsError(
      "timeout",
      `${only?.name ?? "no server"} ${only ? "did not answer" : "answered"} ${subject}`,
    );
  return (await Promise.all(replies)).sort((a, b) => serverOf(a).name.localeCompare(serverOf(b).name));
}

/** A user of the system account gets those of every account. */
export async function accountStatistics(connection: Connection, only?: Server): Promise<AccountStatistics[]> {
  return (await ask(connection, "STATZ", { include_unused: true }, only)).flatMap((reply) =>
    ((dataOf(reply).account_statz ?? []) as AccountStatistics[]).map((statistics) => ({
      ...statistics,
      server: serverOf(reply),
    })),
  );
}

/** `filter` has options of CONNZ. `failures` name the servers whose list broke off. */
export async function accountClients(
  connection: Connection,
  filter: JsonObject,
): Promise<{ clients: ClientInfo[]; failures: string[] }> {
  const asker = {
    ask: async (server: Server, endpoint: string, options: JsonObject = {}) =>
      (await ask(connection, endpoint, options, server))[0] as JsonSlice,
  };
  const servers = (await ask(connection, "CONNZ", { limit: 1 })).map(serverOf);
  const failures: string[] = [];
  const lists = servers.map(async (server) => {
    const clients: ClientInfo[] = [];
    try {
      for await (const page of pagesOf(asker, server, "CONNZ", { ...filter, auth: true }))
        clients.push(
          ...((dataOf(page).connections ?? []) as Client[]).map((client) => ({
            ...withoutCredentials(client, server),
            server,
          })),
        );
    } catch (error) {
      failures.push(`server ${server.name}: ${reasonOf(error)}`);
    }
    return clients;
  });
  return { clients: (await Promise.all(lists)).flat(), failures };
}
