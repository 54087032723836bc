import { isObject, type JsonObject } from "../../../values/json.js";
import { CERTIFICATE, META_PEER, QUEUE, SERVER } from "../schema/servers.js";
import { accountOfQueue } from "../../../monitor/queues.js";
import type { Loading } from "./loading.js";
import { objectOf, objectsOf, type Site, textOf } from "./site.js";

const LISTENERS = ["cluster", "gateway", "leaf", "mqtt", "websocket"];

function withTroubles(health: JsonObject): JsonObject {
  const troubles = [health, ...objectsOf(health.errors)].map(({ error }) => textOf(error));
  return { ...health, troubles: troubles.filter(Boolean) };
}

/** VARZ has the gist of JSZ, which is the likelier of the two to time out. */
function jetStreamOf(varz: JsonObject | undefined, jsz: JsonObject | undefined): JsonObject | undefined {
  if (jsz) return jsz.disabled ? undefined : jsz;
  const { config, stats, meta } = objectOf(varz?.jetstream);
  return isObject(config) ? { ...objectOf(stats), config, meta_cluster: meta } : undefined;
}

export async function loadServer({ stage, census }: Loading, site: Site): Promise<void> {
  const varz = await site.first("variables", "variables");
  const health = await site.first("health", "health");
  const jsz = await site.gist("jetstream_info", (data) => data.with({ account_details: undefined }));
  const js = jetStreamOf(varz, jsz);
  const meta = js?.meta_cluster;
  if (!varz && !jsz) await site.first("account_info");

  site.hasJetStream = (varz ?? jsz) ? js !== undefined : site.intro.jetstream !== false;
  site.domain = textOf(objectOf(js?.config).domain ?? site.intro.domain) || undefined;
  // A leaf that stands alone calls itself a cluster of its own name.
  site.isInMetaGroup = isObject(meta) || (site.hasJetStream && (site.cluster ?? site.server) !== site.server);
  site.streamCount = site.hasJetStream ? (typeof jsz?.streams === "number" ? jsz.streams : undefined) : 0;
  if (site.hasJetStream && !js) site.missing.add("jetstream");
  site.pk = stage.add(SERVER, site.server, {
    name: site.server,
    cluster: site.cluster,
    version: varz?.version ?? site.intro.ver,
    server_id: varz?.server_id ?? site.intro.id,
    domain: site.domain,
    jetstream: site.hasJetStream,
    varz,
    js,
    health: health && withTroubles(health),
  });

  census.addMetaSize(site, Number(objectOf(meta).cluster_size) || 0);
  for (const peer of objectsOf(objectOf(meta).replicas)) {
    stage.add(META_PEER, textOf(peer.name), { ...peer, site });
    census.addMetaPeer(site, textOf(peer.name), peer.offline === true);
  }
  for (const listener of ["client", ...LISTENERS]) {
    const { tls_cert_not_after } = objectOf(listener === "client" ? varz : varz?.[listener]);
    if (Date.parse(textOf(tls_cert_not_after)) > 0)
      stage.add(CERTIFICATE, site.server, { site, listener, tls_cert_not_after });
  }
}

/** natscli asks only for the queues of each account, and so lacks the server's own. */
export async function loadQueues({ stage }: Loading, site: Site): Promise<void> {
  const type = site.find("ipqueues").length > 0 ? "ipqueues" : "account_ipqueues";
  if (type !== "ipqueues") site.missing.add("queues");
  for await (const page of site.pages(type, "queues")) {
    for (const [name, value] of Object.entries(page)) {
      const [queue, account] = [objectOf(value), accountOfQueue(name)];
      if (account === undefined || queue.pending || queue.in_progress)
        stage.add(QUEUE, `${site.server}/${name}`, { ...queue, site, name, account });
    }
  }
}
