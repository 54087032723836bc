import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../../client/connection.js";
import { RequestError } from "../../client/requests.js";
import { about, NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { count } from "../../values/words.js";
import type { Tally } from "../meter.js";
import type { Plan } from "../plan.js";
import type { Runner } from "../runner.js";
import { AGENT_SERVICE, type AgentReply, agentSubject, type Verb } from "./protocol.js";

const POLL_EVERY = 100;
/** Threads have to start, and perhaps thousands of clients to connect. */
const PREPARING_TIME = 15_000;

export interface AgentAddress {
  id: string;
  name: string;
}

export async function findAgents(connection: Connection, wanted: number): Promise<AgentAddress[]> {
  const found = new Map<string, AgentAddress>();
  let finish = (): void => undefined;
  const enough = new Promise<void>((resolve) => (finish = resolve));
  try {
    await connection.requestMany(
      `$SRV.PING.${AGENT_SERVICE}`,
      "",
      ({ data }) => {
        const { id, metadata } = JSON.parse(data.toString()) as { id?: string; metadata?: { name?: string } };
        if (id && /^\w+$/.test(id) && found.size < wanted) found.set(id, { id, name: metadata?.name ?? id });
        if (found.size === wanted) finish();
      },
      enough,
    );
  } catch (error) {
    if (!(error instanceof RequestError && error.failure === "no-responders")) throw error;
  }
  if (found.size < wanted)
    throw new NatsopsError("not-found", `found ${count(found.size, "agent")}, not ${wanted}`, {
      hint: "Start each with: nats bench agent",
    });
  return [...found.values()];
}

/** Runs a plan on agents. One that dies costs only its own figures. */
export class Fleet implements Runner {
  /** Why each was lost, by its name. */
  readonly lost = new Map<string, string>();
  threads = 0;
  private readonly totals = new Map<string, number>();
  private isStopping = false;

  constructor(
    private readonly connection: Connection,
    private readonly agents: readonly AgentAddress[],
    private readonly plan: Plan,
  ) {}

  async prepare(): Promise<void> {
    const outcomes = await Promise.allSettled(
      this.agents.map((agent, index) => {
        // Clocks differ between machines, so each agent's subscribers get only its own messages.
        const plan =
          this.plan.subscribers > 0 ? { ...this.plan, subject: `${this.plan.subject}.${index}` } : this.plan;
        return this.ask(agent, "prepare", { plan, share: [index, this.agents.length] });
      }),
    );
    for (const outcome of outcomes) {
      if (outcome.status === "rejected") throw outcome.reason as Error;
      this.threads = Math.max(this.threads, outcome.value.threads ?? 0);
    }
  }

  async run(): Promise<Tally[]> {
    const followed = this.agents.map((agent) =>
      this.follow(agent).catch((error: unknown) => {
        this.lost.set(
          agent.name,
          error instanceof RequestError ? `agent ${agent.name} stopped answering` : reasonOf(error),
        );
        return [];
      }),
    );
    return (await Promise.all(followed)).flat();
  }

  progress(): number {
    return [...this.totals.values()].reduce((sum, total) => sum + total, 0);
  }

  stop(): void {
    this.isStopping = true;
  }

  async close(): Promise<void> {
    await Promise.allSettled(
      this.agents.filter(({ name }) => !this.lost.has(name)).map((agent) => this.ask(agent, "release")),
    );
  }

  private async follow(agent: AgentAddress): Promise<Tally[]> {
    let status = await this.ask(agent, "start");
    while (status.tallies === undefined) {
      await sleep(POLL_EVERY);
      status = await this.ask(agent, this.isStopping ? "stop" : "status");
      this.totals.set(agent.id, status.progress ?? 0);
    }
    // One at a time, as together they may be more than a message can hold.
    const tallies: Tally[] = [];
    for (let index = 0; index < status.tallies; index++)
      tallies.push({ ...((await this.ask(agent, "tally", { index })).tally as Tally), agent: agent.name });
    return tallies;
  }

  private async ask({ id, name }: AgentAddress, verb: Verb, more: object = {}): Promise<AgentReply> {
    const request = JSON.stringify({ id: this.plan.id, ...more });
    if (request.length > (this.connection.details.greeting.max_payload ?? Infinity))
      throw usageError("the payload is too large to send to an agent");
    const { data } = await this.connection.request(agentSubject(id, verb), request, {
      workTime: verb === "prepare" ? PREPARING_TIME : 0,
    });
    return about(`agent ${name}`, () => {
      const reply = JSON.parse(data.toString()) as AgentReply;
      if (reply.error) throw new NatsopsError(reply.error.kind, reply.error.message);
      return reply;
    });
  }
}
