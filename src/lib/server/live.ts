import type { Connection } from "../client/connection.js";
import { discoverServers } from "../monitor/discovery.js";
import { type EndpointName, ENDPOINTS, hasEndpoint, type Server } from "../monitor/endpoints.js";
import { dataOf, Monitor } from "../monitor/monitor.js";
import { accountsPerPage, pagesOf } from "../monitor/paging.js";
import type { Replies } from "../monitor/replies.js";
import type { JsonSlice } from "../values/json-slice.js";
import type { JsonObject } from "../values/json.js";
import { isAtLeast } from "../values/version.js";
import { type Absences, Deployment, type Member, type Scope, Unavailable } from "./deployment.js";
import { finished, joinPages } from "./lists.js";

/** The lists of these can be large. */
const COMPRESSED = new Set(["CONNZ", "SUBSZ", "IPQUEUESZ", "RAFTZ", "PROFILEZ"]);

export class LiveDeployment extends Deployment {
  private readonly monitor: Monitor;

  /** `patience` is how long to wait for a silent server, if not for the timeout. */
  constructor(
    readonly connection: Connection,
    private readonly patience?: number,
  ) {
    super();
    this.monitor = new Monitor(connection);
  }

  get entry(): string {
    return this.connection.server.id;
  }

  /** One request, and its whole reply. */
  async ask(server: Server, endpoint: EndpointName, options: JsonObject = {}): Promise<JsonSlice> {
    if (!hasEndpoint(server, endpoint))
      throw new Unavailable(
        `version ${server.ver} has no ${endpoint}, which came with ${String(ENDPOINTS[endpoint].since)}`,
      );
    if (endpoint === "HEALTHZ" && options.account && !isAtLeast(server.ver, "2.10.0"))
      throw new Unavailable(`version ${server.ver} checks only its whole health`);
    const workTime = Number(options.duration ?? 0) / 1e6;
    return this.monitor.ask(server, endpoint, options, { compress: COMPRESSED.has(endpoint), workTime });
  }

  protected async find({ cluster, expect }: Scope, onMember: (member: Member) => boolean): Promise<Absences> {
    const start = performance.now();
    let isEnough = false;
    const { absent, doubts } = await discoverServers(this.monitor, {
      cluster,
      patience: this.patience,
      onServer: (server, stats) => {
        const read = async <Name extends keyof Replies>(
          endpoint: Name,
          options = {},
        ): Promise<Replies[Name]> =>
          finished(server, endpoint, await this.read(server, endpoint, options), options);
        isEnough = onMember({ server, stats, rtt: performance.now() - start, read });
      },
      isEnough: () => isEnough,
      expectsMore: () => Boolean(expect),
    });
    const missing = absent.map(({ name, cluster: home, evidence }) => {
      const who = name ? `server ${name}` : `a server${home ? ` of cluster ${home}` : ""}`;
      return `${who}: it did not answer, though ${evidence}`;
    });
    return { missing, doubts };
  }

  private async read(server: Server, endpoint: EndpointName, options: JsonObject): Promise<JsonObject> {
    if (!ENDPOINTS[endpoint].list || options.limit) return dataOf(await this.ask(server, endpoint, options));
    const pageSize = options.streams ? accountsPerPage(await this.ask(server, "JSZ")) : undefined;
    const how = { compress: COMPRESSED.has(endpoint) || Boolean(options.streams), pageSize };
    const pages: JsonObject[] = [];
    // Only in the order of their ids can pages be joined without loss.
    for await (const page of pagesOf(this.monitor, server, endpoint, { ...options, sort: undefined }, how))
      pages.push(dataOf(page));
    return joinPages(endpoint, pages, options);
  }
}
