import { accountsPerPage, pagesOf } from "../../monitor/paging.js";
import type { JsonSlice } from "../../values/json-slice.js";
import { type Capture, captured, type Job, type Source } from "./job.js";

/**
 * One paged JSZ gives the server's report, each account's, and every stream replica. Asking account by
 * account, as natscli does, makes the server walk all of its streams each time.
 */
export function jetStreamJobs(source: Source): Job[] {
  const { server, include } = source;
  // Its report only says that it has none, but without that natscli skips its JetStream checks for all servers.
  if (!server.jetstream)
    return include.serverEndpoints ? [{ types: ["jetstream_info"], run: () => captureOverview(source) }] : [];
  const wanted = {
    jetstream_info: include.serverEndpoints,
    account_jetstream_info: include.accountEndpoints,
    stream_info: include.streams,
  };
  const types = Object.entries(wanted).flatMap(([type, isWanted]) => (isWanted ? [type] : []));
  return types.length > 0 ? [{ types, run: () => captureJetStream(source) }] : [];
}

async function* captureOverview({ monitor, server }: Source): AsyncGenerator<Capture> {
  yield captured(server, "jetstream_info", (await monitor.ask(server, "JSZ")).bytes);
}

async function* captureJetStream(source: Source): AsyncGenerator<Capture> {
  const { monitor, server, include } = source;
  const overview = await monitor.ask(server, "JSZ");
  if (include.serverEndpoints && !include.details) yield captured(server, "jetstream_info", overview.bytes);
  const storesPages = include.serverEndpoints && include.details;
  if (!storesPages && !include.accountEndpoints && !include.streams) return;

  const { streams, consumers } = include;
  const options = {
    accounts: true,
    streams,
    config: true,
    raft: true,
    consumer: streams && consumers,
    direct_consumer: streams && consumers,
  };
  const how = { compress: true, pageSize: accountsPerPage(overview) };
  for await (const page of pagesOf(monitor, server, "JSZ", options, how)) {
    if (storesPages) yield captured(server, "jetstream_info", page.bytes);
    for (const detail of page.get("data")?.get("account_details")?.items() ?? [])
      yield* splitAccount(source, page, detail);
  }
}

function* splitAccount({ server, include }: Source, page: JsonSlice, detail: JsonSlice): Generator<Capture> {
  // `name` is only a label in operator mode; `id` is what the other endpoints call the account.
  const account = String(detail.get("id")?.value());
  if (include.accountEndpoints) {
    const reply = page.with({ data: detail.with({ stream_detail: undefined }) });
    yield captured(server, "account_jetstream_info", reply.bytes, { account });
  }
  for (const stream of detail.get("stream_detail")?.items() ?? []) {
    yield captured(server, "stream_info", stream.bytes, {
      account,
      stream: String(stream.get("name")?.value()),
    });
  }
}
