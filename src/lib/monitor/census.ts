import { count } from "../values/words.js";
import type { Server } from "./endpoints.js";
import type { ServerStats } from "./replies.js";

/** A server that others know of, and that has not answered. */
export interface AbsentServer {
  name?: string;
  cluster?: string;
  /** How we know that it exists. */
  evidence: string;
}

/** Works out, from what the servers say of each other, who has yet to answer. */
export class Census {
  private readonly answered = new Map<string, { server: Server; stats: ServerStats }>();
  private readonly named = new Map<string, AbsentServer>();
  private readonly behindLeafs = new Map<string, AbsentServer>();
  private readonly gateways = new Set<string>();
  private readonly configuredGateways = new Set<string>();
  private readonly mostRoutes = new Map<string, number>();

  get servers(): Server[] {
    return [...this.answered.values()].map(({ server }) => server);
  }

  /** Returns false if the server had answered before. */
  add(server: Server, stats: ServerStats): boolean {
    if (this.answered.has(server.id)) return false;
    this.answered.set(server.id, { server, stats });

    const meta = stats.jetstream?.meta;
    this.addMetaPeers([meta?.leader, ...(meta?.replicas ?? []).map((replica) => replica.name)]);
    for (const { name } of stats.routes ?? []) {
      if (name)
        this.named.set(name, { name, cluster: server.cluster, evidence: `${server.name} has a route to it` });
    }
    for (const { name } of stats.gateways ?? []) this.gateways.add(name);
    return true;
  }

  addMetaPeers(names: readonly (string | undefined)[]): void {
    for (const name of names) {
      // A leader that has never heard from a peer has only a sentence for its name; the count covers those.
      const isName = name && !name.startsWith("Server name unknown");
      if (isName && !this.named.has(name))
        this.named.set(name, { name, evidence: "the JetStream meta group lists it" });
    }
  }

  /** Minutes after a server has died, only the configurations of the others still tell of it. */
  addConfigured({ cluster }: Server, routes: readonly string[], gateways: readonly string[]): void {
    if (cluster)
      this.mostRoutes.set(cluster, Math.max(new Set(routes).size, this.mostRoutes.get(cluster) ?? 0));
    for (const name of gateways) this.configuredGateways.add(name);
  }

  /** Notes servers that listen for system requests on the far side of a leaf connection. */
  addBehindLeaf(near: Server, leafName: string | undefined, ids: readonly string[]): void {
    for (const id of ids) {
      const name = ids.length === 1 ? leafName : undefined;
      if (name ?? !this.behindLeafs.has(id))
        this.behindLeafs.set(id, { name, evidence: `${near.name} has a leaf connection to it` });
    }
  }

  /** With `cluster`, servers that are known to be in another do not count. */
  absent(cluster?: string): AbsentServer[] {
    const { servers } = this;
    const names = new Set(servers.map(({ name }) => name));
    const absent = [...this.named.values()].filter(({ name = "" }) => !names.has(name));
    const leafs = [...this.behindLeafs].filter(([id]) => !this.answered.has(id)).map(([, leaf]) => leaf);
    absent.push(...leafs.filter(({ name }) => name && !this.named.has(name)));

    // Without a name, two clues may be to the same server, so the largest count stands for them all.
    const clusters = new Set([...servers, ...absent].map((server) => server.cluster));
    const silentClusters = [...this.gateways].filter((name) => !clusters.has(name));
    const nameless = Math.max(leafs.length, this.countedByServers() - servers.length) - absent.length;
    absent.push(
      ...silentClusters.map((name) => ({ cluster: name, evidence: "a gateway leads to its cluster" })),
    );
    for (let extra = silentClusters.length; extra < nameless; extra++)
      absent.push({ evidence: "the others count it" });
    return absent.filter((server) => cluster === undefined || (server.cluster ?? cluster) === cluster);
  }

  /** Clusters that no link leads to, so that there is no use in waiting for them. */
  unlinkedClusters(cluster?: string): AbsentServer[] {
    const known = new Set([...this.servers, ...this.absent()].map((server) => server.cluster));
    return [...this.configuredGateways]
      .filter((name) => !known.has(name) && name === (cluster ?? name))
      .map((name) => ({ cluster: name, evidence: "a gateway to its cluster is configured" }));
  }

  /** No proof of a missing server, as two routes may lead to the same one. */
  spareRoutes(cluster?: string): string[] {
    return [...this.mostRoutes].flatMap(([name, routes]) => {
      const { length } = this.servers.filter((server) => server.cluster === name);
      return routes > length && name === (cluster ?? name)
        ? `cluster ${name} is configured with ${routes} routes but has ${count(length, "server")}: the others may be down`
        : [];
    });
  }

  private countedByServers(): number {
    const all = [...this.answered.values()];
    // A server that crashed and came back is counted twice for a while, but not by any that started since.
    const [youngest] = all.toSorted(
      (a, b) => Date.parse(b.stats.start ?? "") - Date.parse(a.stats.start ?? ""),
    );
    const metaSizes = new Map(
      all.flatMap(({ server, stats }) => {
        const size = stats.jetstream?.meta?.cluster_size;
        return size ? [[server.domain, size] as const] : [];
      }),
    );
    const missingPeers = [...metaSizes].map(
      ([domain, size]) => size - all.filter(({ server }) => server.domain === domain).length,
    );
    return Math.max(youngest?.stats.active_servers ?? 0, all.length + Math.max(0, ...missingPeers));
  }
}
