// Changes to the JetStream meta group, which only the system account can make.
import { JetStream } from "../../jetstream/api.js";
import type { Server } from "../../monitor/endpoints.js";
import type { MetaGroup } from "../../monitor/replies.js";
import { formatDuration } from "../../values/duration.js";
import { NatsopsError } from "../../values/errors.js";
import { groupedBy } from "../../values/order.js";
import { isAtLeast } from "../../values/version.js";
import { abridge } from "../../values/words.js";
import { type Deployment, type Member, NoServer, type Scope } from "../deployment.js";
import { LiveDeployment } from "../live.js";
import { hasJetStream, leadsMetaGroup, type Replica, replicasOn } from "../reports/jetstream.js";

/** Milliseconds to wait for silent servers while we look for a leader again and again. */
const GLANCE = 250;
/** An evacuation has stalled when nothing has left the server for this long. */
const STALL = 5 * 60_000;

export interface MetaPeer {
  name: string;
  id?: string;
  offline: boolean;
}

export interface Leadership {
  leader: Member;
  meta: MetaGroup;
}

/** Undefined while there is none. It does not wait for other servers once the leader has answered. */
export async function findLeader(deployment: Deployment, scope: Scope): Promise<Leadership | undefined> {
  const where = (member: Member): boolean => leadsMetaGroup(member) && (scope.where?.(member) ?? true);
  try {
    const { answers } = await deployment.survey({ ...scope, where, isOne: true }, async (leader) => ({
      leader,
      meta: (await leader.read("JSZ")).meta_cluster ?? {},
    }));
    return answers.find(({ leader, meta }) => meta.leader === leader.server.name);
  } catch (error) {
    if (error instanceof NoServer) return undefined;
    throw error;
  }
}

export function peersOf({ leader, meta }: Leadership): MetaPeer[] {
  const others = (meta.replicas ?? []).map(({ name, peer, offline = false }) => ({
    name,
    id: peer,
    offline,
  }));
  return [{ name: leader.server.name, id: meta.peer, offline: false }, ...others];
}

export function findPeer(leadership: Leadership, wanted: string): MetaPeer {
  const peers = peersOf(leadership);
  const peer = peers.find(({ name, id }) => wanted === name || wanted === id);
  if (peer) return peer;
  throw new NatsopsError("not-found", `the meta group has no peer "${wanted}"`, {
    hint: `Its peers: ${abridge(peers.map(({ name }) => name).sort())}.`,
  });
}

/** The JetStream of `--js-domain`, or else that of the server that we are connected to. */
export class MetaCluster {
  readonly scope: Scope;
  private readonly api: JetStream;

  constructor(private readonly deployment: LiveDeployment) {
    const { connection } = deployment;
    const { jetstream, domain: local } = connection.details.greeting;
    const { jsDomain: domain = local } = connection.options;
    const isAny = !jetstream && domain === undefined;
    this.scope = { where: (member) => hasJetStream(member) && (isAny || member.server.domain === domain) };
    // Before 2.15 the system account knows no domains.
    this.api = new JetStream(connection, domain === local ? "$JS.API" : undefined);
  }

  async leadership(): Promise<Leadership> {
    const found = await findLeader(this.deployment, this.scope);
    if (found) return found;
    throw new NatsopsError("failed", "no server leads a JetStream meta group", {
      hint: "See: nats server report jetstream",
    });
  }

  /** Every replica, and the servers that have answered. */
  async replicas(options = {}): Promise<{ replicas: Replica[]; servers: Server[]; missing: string[] }> {
    const { answers, missing } = await this.deployment.survey(this.scope, async (member) => ({
      server: member.server,
      replicas: await replicasOn(member, { config: true, ...options }),
    }));
    return {
      replicas: answers.flatMap(({ replicas }) => replicas),
      servers: answers.map(({ server }) => server),
      missing,
    };
  }

  /** Those of `streams` that are now on fewer servers than they should be. */
  async shortOfReplicas(streams: readonly Replica[]): Promise<{ account: string; stream: string }[]> {
    const keyOf = ({ account_id, name }: Replica): string => `${account_id} ${name}`;
    const now = groupedBy((await this.replicas()).replicas, keyOf);
    return streams
      .filter((each) => (now.get(keyOf(each))?.length ?? Infinity) < Number(each.config?.num_replicas))
      .map(({ account, name }) => ({ account, stream: name }));
  }

  async purge(account: string): Promise<void> {
    await this.api.call(`ACCOUNT.PURGE.${account}`, undefined, {
      doing: `purge account ${account}`,
      once: true,
    });
  }

  /** Returns the new leader's name. */
  async stepDown(
    from: Member | undefined,
    placement: { cluster?: string; tags?: string[]; preferred?: string },
  ): Promise<string> {
    if (from && (placement.tags ?? placement.preferred))
      assertVersion(from, "2.11.0", "choosing a leader by name or tag");
    const body = Object.values(placement).some(Boolean) ? { placement } : undefined;
    await this.api.call("META.LEADER.STEPDOWN", body, {
      doing: "make the meta leader step down",
      once: true,
    });
    const { leader } = await this.await(
      "has no new leader",
      (now) => now.leader.server.id !== from?.server.id,
    );
    return leader.server.name;
  }

  async remove({ name, id }: MetaPeer): Promise<void> {
    await this.api.call("SERVER.REMOVE", id ? { peer_id: id } : { peer: name }, {
      doing: `remove ${name}`,
      once: true,
    });
    await this.await(`still has ${name}`, (now) => !peersOf(now).some((peer) => peer.name === name));
  }

  /** Yields what is left on the server, whenever that changes. */
  async *evacuate(member: Member): AsyncGenerator<{ streams: number; consumers: number }> {
    const { name } = member.server;
    await this.api.call("SERVER.EVACUATE", { peer: name }, { doing: `evacuate ${name}`, once: true });
    for (let left = Infinity; left > 0;) {
      const report = await this.api.until(async () => {
        const now = await member.read("JSZ");
        return now.streams + now.consumers !== left && now;
      }, STALL);
      if (!report) throw new NatsopsError("timeout", `nothing has left ${name} for ${formatDuration(STALL)}`);
      left = report.streams + report.consumers;
      yield { streams: report.streams, consumers: report.consumers };
    }
  }

  private async await(lack: string, isDone: (now: Leadership) => boolean): Promise<Leadership> {
    const found = await this.api.until(async () => {
      const now = await findLeader(new LiveDeployment(this.deployment.connection, GLANCE), this.scope);
      return now !== undefined && isDone(now) && now;
    });
    if (!found)
      throw new NatsopsError("timeout", `the meta group ${lack} after ${formatDuration(this.api.patience)}`);
    return found;
  }
}

export function assertVersion({ server }: Member, since: string, what: string): void {
  if (!isAtLeast(server.ver, since))
    throw new NatsopsError(
      "failed",
      `${server.name} is too old for ${what}: that needs nats-server ${since}, not ${server.ver}`,
    );
}
