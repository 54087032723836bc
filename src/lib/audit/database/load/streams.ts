import { withoutServerMetadata } from "../../../jetstream/config/json.js";
import { CONSUMER_LIMITS } from "../../../jetstream/health/consumer.js";
import { breachesInMetadata, type LimitTable } from "../../../jetstream/health/limits.js";
import { STREAM_LIMITS } from "../../../jetstream/health/stream.js";
import type { AssetInfo } from "../../../jetstream/types.js";
import { isObject, type JsonObject } from "../../../values/json.js";
import { groupedBy } from "../../../values/order.js";
import { subjectsOverlap } from "../../../values/subjects.js";
import { CONSUMER, CONSUMER_REPLICA, STREAM, STREAM_REPLICA, STREAM_SOURCE } from "../schema/jetstream.js";
import { ACCOUNT } from "../schema/servers.js";
import { BREACHES } from "../schema/tables.js";
import type { Loading } from "./loading.js";
import { agree, type Agreed, type Report } from "./replicas.js";
import { objectOf, objectsOf, type Site, textOf } from "./site.js";

type Reports = [Report, ...Report[]];

/** Two JetStreams that do not share a meta group can each have a stream of one name. */
interface Home {
  account: string;
  account_pk: number;
  domain: string | undefined;
  lone_server: string | undefined;
}

interface Parent {
  home: Home;
  stream: string;
  stream_pk: number;
}

function textsOf(value: unknown): string[] {
  return [value].flat().map(textOf).filter(Boolean);
}

/** An upgrade changes the servers' own metadata, and that is no change of configuration. */
function configOf({ config }: JsonObject): JsonObject | undefined {
  return isObject(config) ? { ...config, metadata: withoutServerMetadata(config.metadata) } : undefined;
}

/** None where messages can come in under other subjects than the stream's. */
function idleFilters(
  filters: string[],
  { subjects, mirror, sources, subject_transform }: JsonObject,
): string[] {
  if (mirror || sources || subject_transform || !subjects) return [];
  return filters.filter((filter) => !textsOf(subjects).some((subject) => subjectsOverlap(filter, subject)));
}

/** Holds the replicas of one stream at a time. */
export class StreamLoader {
  private readonly sites: ReadonlyMap<string, Site>;
  /** Only where the domain does not tell streams of one name apart. */
  private readonly namesLoneServers: boolean;
  private readonly found = new Map<Site, number>();
  private readonly consumers = { counted: 0, listed: 0 };

  constructor(private readonly loading: Loading) {
    this.namesLoneServers = loading.sites.filter((site) => site.hasJetStream && !site.domain).length > 1;
    this.sites = new Map(loading.sites.map((site) => [site.server, site]));
  }

  /** `omitsConsumers` is undefined if the capture does not say. */
  async load(omitsConsumers: boolean | undefined): Promise<void> {
    const { reader, sites } = this.loading;
    const spares = await this.sparesOfJsz();
    const siteOf = new Map(sites.map((site) => [`${site.clusterTag}\0${site.server}`, site]));
    for (const account of new Set([...reader.accounts(), ...spares.keys()])) {
      const spare = groupedBy(spares.get(account) ?? [], ({ info }) => textOf(info.name));

      for (const name of new Set([...reader.streams(account), ...spare.keys()])) {
        const reports = new Map(spare.get(name)?.map((report) => [report.site, report]));
        for (const artifact of reader.find({ account, stream: name, artifact_type: "stream_info" })) {
          const site = siteOf.get(`${String(artifact.tags.cluster)}\0${String(artifact.tags.server)}`);
          const info = await site?.read(artifact);
          if (site && info) reports.set(site, { site, info });
        }
        const byHome = groupedBy(reports.values(), ({ site }) =>
          site.isInMetaGroup ? `${site.domain ?? ""}\0` : site.server,
        );
        for (const replicas of byHome.values()) this.addStream(account, name, replicas);
      }
    }

    const { counted, listed } = this.consumers;
    for (const site of sites) {
      const lacksStreams = (this.found.get(site) ?? 0) < (site.streamCount ?? 1);
      if (lacksStreams) site.missing.add("streams");
      if (lacksStreams || (counted > 0 && listed === 0 && omitsConsumers !== false))
        site.missing.add("consumers");
    }
  }

  /** JSZ has the streams too, which saves a capture that was cut off before it got to them. */
  private async sparesOfJsz(): Promise<Map<string, Report[]>> {
    const spares = new Map<string, Report[]>();
    for (const site of this.loading.sites) {
      if (site.find("stream_info").length >= (site.streamCount ?? 0)) continue;
      for await (const page of site.pages("jetstream_info")) {
        for (const { id, stream_detail } of objectsOf(page.account_details)) {
          const reports = objectsOf(stream_detail).map((info) => ({ site, info }));
          spares.set(textOf(id), [...(spares.get(textOf(id)) ?? []), ...reports]);
        }
      }
    }
    return spares;
  }

  private addStream(account: string, name: string, reports: Reports): void {
    const { stage } = this.loading;
    const agreed = agree(reports, ({ state }) => objectOf(state).last_seq, this.sites);
    const { site, info, leadership, replicas } = agreed;
    const lone_server = site.isInMetaGroup ? undefined : site.server;
    const home = {
      account,
      account_pk: stage.pkOf(ACCOUNT, { name: account }),
      domain: site.domain,
      lone_server,
    };
    const place = site.domain ?? (this.namesLoneServers ? lone_server : undefined);
    const label = `${account}/${name}${place ? `@${place}` : ""}`;
    for (const server of agreed.absent) this.loading.census.addReplicaPeer(site, server, label);
    const config = configOf(info);
    const inbox_subjects = textsOf(config?.subjects).filter((subject) =>
      subjectsOverlap(subject, "_INBOX.>"),
    );

    const stream_pk = stage.add(STREAM, label, {
      ...info,
      ...leadership,
      home,
      site,
      name,
      config,
      inbox_subjects,
    });
    const parent = { home, stream: name, stream_pk };
    for (const replica of replicas) stage.add(STREAM_REPLICA, label, { ...replica, ...parent });
    this.addBreaches("stream", STREAM_LIMITS, agreed, label, stream_pk);
    // Only the leader copies.
    if (agreed.isLeaders) this.addSources(parent, label, info);

    const consumers = reports.flatMap((report) => {
      this.found.set(report.site, (this.found.get(report.site) ?? 0) + 1);
      this.consumers.counted += Number(objectOf(report.info.state).consumer_count) || 0;
      return objectsOf(report.info.consumer_detail).map((detail) => ({ site: report.site, info: detail }));
    });
    this.consumers.listed += consumers.length;
    for (const [consumer, its] of groupedBy(consumers, (report) => textOf(report.info.name)))
      this.addConsumer(parent, config ?? {}, `${label}/${consumer}`, its);
  }

  private addSources(parent: Parent, label: string, { mirror, sources }: JsonObject): void {
    const positions = new Map<unknown, number>();
    for (const source of objectsOf([mirror, sources].flat())) {
      const position = (positions.get(source.name) ?? 0) + 1;
      positions.set(source.name, position);
      this.loading.stage.add(STREAM_SOURCE, label, {
        ...source,
        ...parent,
        position,
        is_mirror: source === mirror,
      });
    }
  }

  private addConsumer(parent: Parent, streamConfig: JsonObject, label: string, reports: Reports): void {
    const { stage, epoch } = this.loading;
    const agreed = agree(reports, ({ delivered }) => objectOf(delivered).stream_seq, this.sites);
    const { site, info, leadership, replicas } = agreed;
    const config = configOf(info);
    const filters = textsOf(config?.filter_subjects ?? config?.filter_subject);
    const consumer_pk = stage.add(CONSUMER, label, {
      ...info,
      ...leadership,
      ...parent,
      site,
      config,
      filters,
      idle_filters: idleFilters(filters, streamConfig),
      is_durable: Boolean(config?.durable_name),
      clock: info.ts ?? epoch,
    });
    for (const replica of replicas)
      stage.add(CONSUMER_REPLICA, label, { ...replica, ...parent, consumer: info.name, consumer_pk });
    this.addBreaches("consumer", CONSUMER_LIMITS, agreed, label, consumer_pk);
  }

  private addBreaches<Info extends AssetInfo>(
    scope: string,
    table: LimitTable<Info>,
    agreed: Agreed,
    entity: string,
    entity_pk: number,
  ): void {
    // A follower knows too little of its peers to be judged by.
    if (!agreed.isLeaders && agreed.leadership.leader) return;
    for (const breach of breachesInMetadata(table, agreed.info as unknown as Info, this.loading.epoch))
      this.loading.stage.addRow(BREACHES, { ...breach, scope, entity, entity_pk });
  }
}
