import { ArchiveReader } from "../archive/reader.js";
import type { CaptureMetadata, Gap } from "../archive/records.js";
import { type TagQuery, UNCLUSTERED } from "../archive/tags.js";
import type { Server } from "../monitor/endpoints.js";
import type { Replies, ServerStats } from "../monitor/replies.js";
import { isObject, type JsonObject } from "../values/json.js";
import { type Absences, Deployment, type Member, type Scope, Unavailable } from "./deployment.js";
import { finished, joinPages } from "./lists.js";
import { type Capture, REPLAYS } from "./replay.js";

/** What an archive holds of one server. */
class CapturedServer implements Capture {
  /** How it introduces itself in its replies; natscli 0.1 did not keep that. */
  private intro: Partial<Server> = {};

  constructor(
    private readonly reader: ArchiveReader,
    private readonly tags: { server: string; cluster: string },
    /** Only natscli's archives have no record of them. */
    private readonly gaps: readonly Gap[] | undefined,
    private readonly missing: string[],
  ) {}

  get hasLogins(): boolean {
    return this.gaps !== undefined;
  }

  accounts(): string[] {
    return this.reader.values("account", this.tags);
  }

  lacks(what: string): void {
    this.missing.push(`server ${this.tags.server}: ${what}`);
  }

  async pages<Page>(type: string, query: TagQuery = {}): Promise<Page[]> {
    const pages: unknown[] = [];
    for (const artifact of this.reader.find({ ...query, ...this.tags, artifact_type: type })) {
      const reply = await this.reader.readJson(artifact);
      const isWrapped = isObject(reply) && isObject(reply.server);
      if (isWrapped) this.intro = reply.server as Partial<Server>;
      pages.push(isWrapped ? reply.data : reply);
    }
    return pages.filter(isObject) as Page[];
  }

  async all<Page>(type: string, query: TagQuery = {}): Promise<[Page, ...Page[]]> {
    const gap = this.gaps?.find(
      ({ server, artifact_types: types, accounts }) =>
        server === this.tags.server &&
        types.includes(type) &&
        (!query.account || accounts.length === 0 || accounts.includes(String(query.account))),
    );
    const [first, ...rest] = await this.pages<Page>(type, query);
    if (!first)
      throw gap
        ? new Error(`its ${type} could not be captured: ${gap.reason}`)
        : new Unavailable(`the archive has no ${type} of it`);
    if (gap) this.lacks(`its ${type} were captured only in part: ${gap.reason}`);
    return [first, ...rest];
  }

  async profile(name: string): Promise<Buffer> {
    const [artifact] = this.reader.find({ ...this.tags, artifact_type: "profile", profile_name: name });
    if (!artifact) throw new Unavailable(`the archive has no profile ${name} of it`);
    return this.reader.read(artifact);
  }

  async toMember(): Promise<Member> {
    const [variables] = await this.pages<Replies["VARZ"]>("variables");
    if (!variables) await this.pages("account_info", { account: this.accounts()[0] });
    const { server: name, cluster } = this.tags;
    const server: Server = {
      name,
      id: variables?.server_id ?? "",
      host: variables?.host,
      cluster: cluster === UNCLUSTERED ? undefined : cluster,
      domain: variables?.jetstream?.config?.domain,
      ver: variables?.version ?? "",
      tags: variables?.tags,
      jetstream: Boolean(variables?.jetstream?.config),
      time: variables?.now,
      ...this.intro,
    };
    const read: Member["read"] = async (endpoint, options = {}) => {
      const pages = (await REPLAYS[endpoint](this, options)) as JsonObject[];
      return finished(server, endpoint, joinPages(endpoint, pages, options), options);
    };
    return { server, read, stats: variables ? await statsOf(variables, read) : {} };
  }
}

/** An archive has no reply to the ping, but its other replies hold the same. */
async function statsOf(variables: Replies["VARZ"], read: Member["read"]): Promise<ServerStats> {
  const {
    start,
    mem,
    cpu,
    cores,
    connections,
    subscriptions,
    slow_consumers,
    slow_consumer_stats,
    jetstream,
  } = variables;
  const { routes = [] } = (await read("ROUTEZ").catch(() => undefined)) ?? {};
  const { outbound_gateways: outbound, inbound_gateways: inbound } =
    (await read("GATEWAYZ").catch(() => undefined)) ?? {};
  return {
    ...{ start, mem, cpu, cores, connections, subscriptions, slow_consumers, slow_consumer_stats },
    sent: { msgs: variables.out_msgs, bytes: variables.out_bytes },
    received: { msgs: variables.in_msgs, bytes: variables.in_bytes },
    routes: routes.map(({ remote_name: name }) => ({ name })),
    gateways: Object.keys(outbound ?? {}).map((name) => ({
      name,
      inbound_connections: inbound?.[name]?.length ?? 0,
    })),
    jetstream: jetstream?.config && jetstream,
  };
}

export class ArchivedDeployment extends Deployment {
  private constructor(
    private readonly reader: ArchiveReader,
    private readonly metadata: CaptureMetadata | undefined,
    private readonly gaps: Gap[] | undefined,
  ) {
    super();
  }

  static async open(path: string): Promise<ArchivedDeployment> {
    const reader = await ArchiveReader.open(path);
    return new ArchivedDeployment(reader, await reader.metadata(), await reader.gaps());
  }

  get entry(): string | undefined {
    return (
      this.reader.servers().find((name) => name === this.metadata?.connected_server_name) ??
      this.reader.servers()[0]
    );
  }

  close(): void {
    this.reader.close();
  }

  protected async find(scope: Scope, onMember: (member: Member) => boolean): Promise<Absences> {
    const { reader, gaps } = this;
    const doubts = [
      ...reader.warnings,
      ...(this.metadata ? [] : [`${reader.path}: the capture did not finish`]),
    ];
    // natscli keeps no record of who was silent, but a server's routes name its peers.
    const absent: Pick<Gap, "server" | "cluster" | "reason">[] =
      gaps?.filter((gap) => gap.artifact_types.length === 0) ?? [];
    // Whoever reads a reply later adds to it.
    const missing: string[] = [];
    const known = new Set(reader.servers());
    for (const cluster of reader.clusters()) {
      for (const server of reader.servers({ cluster })) {
        const member = await new CapturedServer(reader, { server, cluster }, gaps, missing).toMember();
        if (onMember(member)) return { missing, doubts };
        for (const { name } of gaps ? [] : (member.stats.routes ?? [])) {
          if (!name || known.has(name)) continue;
          known.add(name);
          absent.push({
            server: name,
            cluster,
            reason: `it is not in the archive, though ${server} has a route to it`,
          });
        }
      }
    }
    for (const { server, cluster, reason } of absent)
      if (!scope.cluster || (cluster ?? scope.cluster) === scope.cluster)
        missing.push(`${server === null ? "a server" : `server ${server}`}: ${reason}`);
    return { missing, doubts };
  }
}
