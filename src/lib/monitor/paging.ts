import { NatsopsError } from "../values/errors.js";
import { JsonSlice } from "../values/json-slice.js";
import type { JsonObject } from "../values/json.js";
import { type EndpointName, ENDPOINTS, type PagedList, type Server } from "./endpoints.js";
import { type AskOptions, dataOf, type Monitor } from "./monitor.js";

/** The servers' own page size. */
export const PAGE_SIZE = 1024;
const EVERYTHING = 2 ** 30;
/** About how many streams and consumers to have in one reply; at a kilobyte each, that bounds its size. */
const ASSETS_PER_PAGE = 2000;

type SortKey = ReturnType<PagedList["sortKey"]>;

export interface PagingOptions extends AskOptions {
  /** Items on a page, for lists whose items are large. */
  pageSize?: number;
}

/**
 * Yields an endpoint's reply as pages that hold each item exactly once; one page if it has no list.
 *
 * Paging by offset alone loses an item whenever an earlier one leaves between two requests. So each request
 * overlaps the last, and goes on after the last item that we have.
 */
export async function* pagesOf(
  monitor: Pick<Monitor, "ask">,
  server: Server,
  endpoint: EndpointName,
  options: JsonObject,
  how: PagingOptions = {},
): AsyncGenerator<JsonSlice> {
  const { list } = ENDPOINTS[endpoint];
  if (!list) {
    yield await monitor.ask(server, endpoint, options, how);
    return;
  }

  const { pageSize = PAGE_SIZE } = how;
  const batch = list.isSorted(server.ver) ? (how.pageSize ?? list.batch) : EVERYTHING;
  const keyOf = (item: JsonSlice): SortKey => list.sortKey(item.value() as JsonObject);
  let last: SortKey | undefined;
  let [position, overlap, yielded] = [0, 1, 0];

  for (;;) {
    const offset = Math.max(0, position - overlap);
    const limit = batch + position - offset;
    const reply = await monitor.ask(server, endpoint, { ...options, offset, limit }, how);
    const items = reply.get("data")?.get(list.key)?.items() ?? [];

    const previous = last;
    const firstNew = previous ? items.findIndex((item) => compare(keyOf(item), previous) > 0) : 0;
    if (offset > 0 && (items.length === 0 || firstNew === 0)) {
      overlap *= 8; // So many have left that we may have stepped over some.
      continue;
    }

    const fresh = firstNew < 0 ? [] : items.slice(firstNew);
    if (!previous && fresh.length <= pageSize) yield reply;
    else
      for (let start = 0; start < fresh.length; start += pageSize) {
        yield pageOf(reply, list, fresh.slice(start, start + pageSize), yielded + start, pageSize);
      }
    yielded += fresh.length;

    const lastItem = items.at(-1);
    if (!lastItem || items.length < limit) return;
    if (fresh.length > 0) last = keyOf(lastItem);
    else if (items.length > limit) throw new NatsopsError("failed", `it does not page ${endpoint}`);
    position = offset + items.length;
  }
}

/** The page size for JSZ with streams, from a reply without them. */
export function accountsPerPage(overview: JsonSlice): number {
  const { streams, consumers, accounts } = dataOf(overview);
  const assetsPerAccount = (Number(streams) + Number(consumers)) / Number(accounts);
  return Math.min(Math.ceil(ASSETS_PER_PAGE / (assetsPerAccount || 1)) || 1, PAGE_SIZE);
}

/** The reply that the server would have given for just these items. */
function pageOf(
  reply: JsonSlice,
  list: PagedList,
  items: JsonSlice[],
  offset: number,
  limit: number,
): JsonSlice {
  const data = reply.get("data");
  const numbers = Object.entries({ offset, limit, [list.countKey ?? ""]: items.length }).filter(([key]) =>
    data?.get(key),
  );
  const changes = Object.fromEntries(numbers.map(([key, value]) => [key, JsonSlice.of(value)]));
  return reply.with({ data: data?.with({ ...changes, [list.key]: JsonSlice.array(items) }) });
}

/** Strings compare by their bytes, as in Go. */
function compare(a: SortKey, b: SortKey): number {
  const orders = a.map((part, index) =>
    typeof part === "number"
      ? part - Number(b[index])
      : Buffer.compare(Buffer.from(part), Buffer.from(String(b[index]))),
  );
  return orders.find((order) => order !== 0) ?? 0;
}
