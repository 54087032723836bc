import { lookupService } from "node:dns/promises";
import type { Client, ConnzOrder, Traffic } from "../../monitor/clients.js";
import type { Variables } from "../../monitor/replies.js";
import type { Member } from "../deployment.js";

const COUNTERS = ["in_msgs", "out_msgs", "in_bytes", "out_bytes"] as const;

/** For each second since the sample before; null in the first. */
export type Rates = Record<keyof Traffic, number> | null;

export interface Sample {
  server: Variables;
  rates: Rates;
  total: number;
  connections: (Client & { host: string; rates: Rates })[];
}

export interface SampleOptions {
  sort: ConnzOrder;
  conns: number;
  subs: boolean;
  lookup: boolean;
}

/** Samples one server's connections again and again. */
export class Sampler {
  private last: Sample | undefined;
  private readonly hosts = new Map<string, Promise<string | undefined>>();

  async take({ read }: Member, { sort, conns, subs, lookup }: SampleOptions): Promise<Sample> {
    const [server, { connections = [], total }] = await Promise.all([
      read("VARZ"),
      read("CONNZ", { auth: true, sort, limit: conns, subscriptions: subs }),
    ]);
    // A restarted server counts, and numbers its clients, afresh.
    const before = this.last?.server.server_id === server.server_id ? this.last : undefined;
    const seconds = (Date.parse(server.now) - Date.parse(before?.server.now ?? "")) / 1000;
    const ratesOf = (now: Traffic, then: Traffic | undefined): Rates =>
      then && seconds > 0
        ? (Object.fromEntries(
            COUNTERS.map((key) => [key, (Number(now[key]) - Number(then[key])) / seconds]),
          ) as Rates)
        : null;
    const earlier = new Map(before?.connections.map((client) => [client.cid, client]));
    const sampled = connections.map(async (client) => ({
      ...client,
      host: `${(lookup && (await this.nameOf(client.ip))) || client.ip}:${client.port}`,
      rates: ratesOf(client, earlier.get(client.cid)),
    }));
    return (this.last = {
      server,
      rates: ratesOf(server, before?.server),
      total,
      connections: await Promise.all(sampled),
    });
  }

  private nameOf(ip: string): Promise<string | undefined> {
    const name =
      this.hosts.get(ip) ?? (async () => (await lookupService(ip, 0)).hostname)().catch(() => undefined);
    this.hosts.set(ip, name);
    return name;
  }
}
