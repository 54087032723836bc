import { type EndpointName, hasEndpoint } from "../../monitor/endpoints.js";
import { dataOf } from "../../monitor/monitor.js";
import { pagesOf } from "../../monitor/paging.js";
import type { JsonSlice } from "../../values/json-slice.js";
import type { JsonObject } from "../../values/json.js";
import { captured, type Job, type Source } from "./job.js";

interface ServerArtifact {
  endpoint: EndpointName;
  options?: JsonObject;
  /** Further options, unless details are turned off. */
  details?: JsonObject;
}

const SUBSCRIPTIONS = { subscriptions: true, subscriptions_detail: true };

/** By artifact type, most telling first, in case the capture is cut short. JSZ has a file of its own. */
const SERVER_ARTIFACTS: Record<string, ServerArtifact> = {
  variables: { endpoint: "VARZ" },
  health: { endpoint: "HEALTHZ", details: { details: true } },
  ipqueues: { endpoint: "IPQUEUESZ", options: { all: true } },
  raftz: { endpoint: "RAFTZ" },
  routes: { endpoint: "ROUTEZ", details: SUBSCRIPTIONS },
  gateways: { endpoint: "GATEWAYZ", details: { accounts: true, ...SUBSCRIPTIONS } },
  leafs: { endpoint: "LEAFZ", details: { subscriptions: true } },
  accounts: { endpoint: "ACCOUNTZ" },
  exp_variables: { endpoint: "EXPVARZ" },
  connections: { endpoint: "CONNZ", options: { auth: true }, details: SUBSCRIPTIONS },
  subs: { endpoint: "SUBSZ", details: { subscriptions: true } },
};

interface AccountArtifact {
  endpoint: EndpointName;
  options: (account: string) => JsonObject;
  reshape?: (reply: JsonSlice) => JsonSlice;
}

/**
 * These ask one server's own endpoint for one account, which gives what `$SYS.REQ.ACCOUNT.<account>.…` does.
 * That subject goes to every server at once, so it cannot be paged, nor carry a name with a dot in it.
 */
const ACCOUNT_ARTIFACTS: Record<string, AccountArtifact> = {
  account_info: {
    endpoint: "ACCOUNTZ",
    options: (account) => ({ account }),
    reshape: (reply) => reply.with({ data: reply.get("data")?.get("account_detail") }),
  },
  account_connections: { endpoint: "CONNZ", options: (acc) => ({ acc, auth: true }) },
  account_leafs: { endpoint: "LEAFZ", options: (account) => ({ account }) },
  account_subs: { endpoint: "SUBSZ", options: (account) => ({ account, subscriptions: true }) },
  account_raftz: { endpoint: "RAFTZ", options: (account) => ({ account }) },
  account_ipqueues: { endpoint: "IPQUEUESZ", options: (filter) => ({ filter }) },
};

function available<T extends { endpoint: EndpointName }>(
  artifacts: Record<string, T>,
  { server }: Source,
): [string, T][] {
  return Object.entries(artifacts).filter(([, { endpoint }]) => hasEndpoint(server, endpoint));
}

export function serverJobs(source: Source): Job[] {
  const { monitor, server, include } = source;
  return available(SERVER_ARTIFACTS, source).map(([type, { endpoint, options, details }]) => ({
    types: [type],
    async *run() {
      const asked = { ...options, ...(include.details ? details : {}) };
      for await (const page of pagesOf(monitor, server, endpoint, asked, { compress: true })) {
        yield captured(server, type, page.bytes);
      }
    },
  }));
}

export function accountTypes(source: Source): string[] {
  return available(ACCOUNT_ARTIFACTS, source).map(([type]) => type);
}

export async function listAccounts({ monitor, server }: Source): Promise<string[]> {
  const { accounts } = dataOf(await monitor.ask(server, "ACCOUNTZ", {}, { compress: true }));
  return Array.isArray(accounts) ? accounts.map(String).sort() : [];
}

export function* accountJobs(source: Source, accounts: readonly string[]): Generator<Job> {
  const { monitor, server } = source;
  for (const account of accounts) {
    for (const [type, { endpoint, options, reshape }] of available(ACCOUNT_ARTIFACTS, source)) {
      yield {
        types: [type],
        account,
        async *run() {
          for await (const page of pagesOf(monitor, server, endpoint, options(account), { compress: true })) {
            yield captured(server, type, (reshape?.(page) ?? page).bytes, { account });
          }
        },
      };
    }
  }
}
