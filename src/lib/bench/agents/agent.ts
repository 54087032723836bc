import { hostname } from "node:os";
import type { Connection } from "../../client/connection.js";
import type { Message } from "../../client/message.js";
import { discoveryAnswers, newServiceId } from "../../client/service.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import type { Tally } from "../meter.js";
import { MachineRunner, threadsFor } from "../runner.js";
import { admit, type Allowance } from "./guard.js";
import { AGENT_SERVICE, type AgentReply, agentSubject, VERBS } from "./protocol.js";

/** A run whose controller has not asked after it for this long is given up, so that no load outlives it. */
const LEASE = 20_000;

interface Job {
  id: string;
  runner: MachineRunner;
  lease: NodeJS.Timeout;
  outcome?: Promise<void>;
  tallies?: Tally[];
  failure?: unknown;
}

/** Runs one plan at a time for others, against its own server. */
export class Agent {
  readonly id = newServiceId();
  readonly name = `${hostname()}/${process.pid}`;
  private job: Job | undefined;
  private readonly requests = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly allowance: Allowance,
    private readonly log: (line: string) => void,
  ) {}

  /** Until the connection ends. */
  async serve(onReady: () => Promise<void>): Promise<void> {
    const { connection, id } = this;
    const endpoints = VERBS.map((name) => ({
      name,
      subject: agentSubject(id, name),
      queue_group: "",
      tally: () => ({ num_requests: this.requests.get(name) ?? 0 }),
    }));
    const handlers: [string, (message: Message) => Promise<Buffer> | Buffer][] = [
      ...discoveryAnswers({ name: AGENT_SERVICE, id, metadata: { name: this.name } }, endpoints),
      [agentSubject(id, "*"), async (message) => Buffer.from(JSON.stringify(await this.answer(message)))],
    ];
    const loops = handlers.map(async ([subject, handle]) => {
      const subscription = connection.subscribe(subject);
      for (let message; (message = await subscription.next());) {
        const answer = await handle(message);
        if (message.reply) connection.publish(message.reply, answer);
      }
    });
    try {
      await Promise.all([...loops, connection.roundTrip().then(onReady)]);
    } finally {
      this.release();
    }
  }

  private async answer({ subject, data }: Message): Promise<AgentReply> {
    const verb = subject.slice(subject.lastIndexOf(".") + 1);
    try {
      const request: unknown = JSON.parse(data.toString());
      if (!isObject(request) || !VERBS.some((known) => known === verb))
        throw new Error("it does not know that request");
      this.requests.set(verb, (this.requests.get(verb) ?? 0) + 1);
      return await (verb === "prepare" ? this.prepare(request) : this.steer(verb, request));
    } catch (error) {
      if (verb === "prepare") this.log(`Refused a run: ${reasonOf(error)}`);
      return {
        error: { kind: error instanceof NatsopsError ? error.kind : "failed", message: reasonOf(error) },
      };
    }
  }

  private async prepare(request: JsonObject): Promise<AgentReply> {
    const { plan, share } = admit(request, this.allowance);
    if (this.job) throw new Error("it is busy with another run");
    const runner = new MachineRunner(plan, {
      connection: this.connection.options,
      share,
      isInBackground: true,
    });
    try {
      await runner.prepare();
    } catch (error) {
      runner.close();
      throw error;
    }
    const lease = setTimeout(() => {
      this.log("Gave the run up, as its controller has gone");
      this.release();
    }, LEASE);
    this.job = { id: plan.id, runner, lease };
    this.log(`Running ${plan.workload} ${plan.subject || plan.stream || plan.bucket}`);
    return { threads: threadsFor(plan) };
  }

  private steer(verb: string, { id, index }: JsonObject): AgentReply {
    const { job } = this;
    if (!job || job.id !== id) throw new Error("it has no such run");
    if (job.failure && verb === "status") throw job.failure as Error;
    job.lease.refresh();
    if (verb === "start")
      job.outcome ??= job.runner.run().then(
        (tallies) => void (job.tallies = tallies),
        (error: unknown) => void (job.failure = error),
      );
    if (verb === "stop") job.runner.stop();
    if (verb === "release") this.release();
    return verb === "tally"
      ? { tally: job.tallies?.[Number(index)] }
      : { progress: job.runner.progress(), tallies: job.tallies?.length };
  }

  private release(): void {
    clearTimeout(this.job?.lease);
    this.job?.runner.close();
    this.job = undefined;
  }
}
