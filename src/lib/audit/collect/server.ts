import { type EndpointName, hasEndpoint } from "../../monitor/endpoints.js";
import { pagesOf } from "../../monitor/paging.js";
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

export function serverJobs(source: Source): Job[] {
  const { monitor, server, include, types } = source;
  const artifacts = Object.entries(SERVER_ARTIFACTS).filter(
    ([type, { endpoint }]) => hasEndpoint(server, endpoint) && (types?.has(type) ?? true),
  );
  return artifacts.map(([type, { endpoint, options, details }]) => ({
    types: [type],
    async *run() {
      const asked = { ...options, ...(include.details ? details : {}) };
      for await (const page of pagesOf(monitor, server, endpoint, asked, { compress: true })) {
        yield captured(server, type, page.bytes);
      }
    },
  }));
}
