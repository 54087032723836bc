// What is done to a reply's lists, whether it is live or from an archive.
import { type Client, CONNZ_ORDERS, type ConnzOrder, withoutCredentials } from "../monitor/clients.js";
import { type EndpointName, ENDPOINTS, type Server } from "../monitor/endpoints.js";
import type { AccountDetail, Replies } from "../monitor/replies.js";
import type { JsonObject } from "../values/json.js";
import { sortedBy } from "../values/order.js";

/** One reply with the items of all the pages, sorted and cut as `options` would have the server do it. */
export function joinPages(
  endpoint: EndpointName,
  pages: readonly JsonObject[],
  options: JsonObject,
): JsonObject {
  const [first = {}] = pages;
  const { list } = ENDPOINTS[endpoint];
  if (!list || !pages.some((page) => page[list.key])) return first;

  const all = pages.flatMap((page) => page[list.key] ?? []);
  const { sort, offset = 0, limit } = options as { sort?: ConnzOrder; offset?: number; limit?: number };
  const items = (sort ? sortedBy(all as Client[], CONNZ_ORDERS[sort]) : all).slice(
    offset,
    limit && offset + limit,
  );
  const numbers = {
    offset,
    limit: limit ?? Math.max(items.length, Number(first.limit)),
    total: all.length,
    [list.countKey ?? ""]: items.length,
  };
  const given = Object.entries(numbers).filter(([key]) => key in first);
  return { ...first, ...Object.fromEntries(given), [list.key]: items };
}

/** Takes out credentials, and applies the filters that some servers ignore. */
export function finished<Name extends keyof Replies>(
  server: Server,
  endpoint: Name,
  data: JsonObject,
  options: JsonObject,
): Replies[Name] {
  const { connections, account_details: accounts } = data as {
    connections?: Client[];
    account_details?: AccountDetail[];
  };
  if (endpoint === "CONNZ")
    data.connections = connections?.map((client) => withoutCredentials(client, server));
  if (endpoint === "JSZ" && accounts) {
    const { account: wanted, stream_leader_only: isLedOnly } = options;
    data.account_details = accounts
      .filter(({ id, name }) => !wanted || wanted === id || wanted === name)
      .map((account) => ({
        ...account,
        stream_detail: account.stream_detail?.filter(
          ({ cluster }) => !isLedOnly || !cluster?.name || cluster.leader === server.name,
        ),
      }));
  }
  return data as Replies[Name];
}
