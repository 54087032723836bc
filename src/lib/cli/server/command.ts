import type { Page } from "../../output/table.js";
import type { ArchivedDeployment } from "../../server/archived.js";
import type { Absences, Deployment, Member, Scope, Survey } from "../../server/deployment.js";
import { LiveDeployment } from "../../server/live.js";
import { about, NatsopsError } from "../../values/errors.js";
import { parseInt64 } from "../../values/integer.js";
import { once } from "../../values/once.js";
import { type Input, NatsCommand } from "../command.js";
import type { Host } from "../dispatch.js";
import { runLive } from "./live.js";

const DEFAULT_INTERVAL = 2000;
/** A live view waits for a silent server for as long as its interval, but at least this long. */
const LEAST_PATIENCE = 1000;

/** The flags that mean the same in every command that has them. */
interface CommonFlags {
  archive?: string;
  json?: boolean;
  host?: string;
  cluster?: string;
  tags?: string[];
  watch?: number;
}

/** A question for each server, and what to make of the answers. */
export interface Report<Answer, Source = Deployment> {
  ask: (member: Member, deployment: Source) => Promise<Answer> | Answer;
  show: (answers: Answer[]) => { json: unknown; page: () => Page };
  /** On top of the flags. */
  scope?: Scope;
}

export function serverCount(text: string | undefined): number | undefined {
  return text === undefined
    ? undefined
    : Number(about("the number of servers", () => parseInt64(text, 0, 2 ** 32)));
}

/** The base of the `server` commands. */
export abstract class ServerCommand extends NatsCommand {
  protected readonly live = once(async () => new LiveDeployment(await this.connect()));
  private common: CommonFlags = {};
  private expect: number | undefined;
  private archived: ArchivedDeployment | undefined;

  override async execute(host: Host): Promise<void> {
    try {
      await super.execute(host);
    } finally {
      this.archived?.close();
    }
  }

  protected override async input<T extends typeof NatsCommand>(command: T): Promise<Input<T>> {
    const input = await super.input(command);
    const { limit, expect, wait } = input.args as Partial<Record<string, string>>;
    this.common = input.flags;
    this.expect = serverCount(limit ?? expect ?? wait);
    return input;
  }

  /** The archive if one is given, or else the live servers. */
  protected async deployment(): Promise<Deployment> {
    const { archive } = this.common;
    if (archive === undefined) return this.live();
    const { ArchivedDeployment } = await import("../../server/archived.js");
    return (this.archived ??= await ArchivedDeployment.open(archive));
  }

  /** Asks the servers that the command line means. */
  protected async survey<Answer>(
    { ask, scope }: Omit<Report<Answer>, "show">,
    given?: Deployment,
  ): Promise<Survey<Answer>> {
    const deployment = given ?? (await this.deployment());
    const { host: name, cluster, tags } = this.common;
    const domain =
      deployment instanceof LiveDeployment
        ? deployment.connection.options.jsDomain
        : this.given.flags.jsDomain;
    return deployment.survey({ name, cluster, tags, domain, expect: this.expect, ...scope }, (member) =>
      ask(member, deployment),
    );
  }

  protected async report<Answer>(report: Report<Answer>): Promise<void> {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- a report takes a deployment, and gives none
    if (this.common.watch) return this.watch(report, this.common.watch);
    const survey = await this.survey(report);
    const { json, page } = report.show(survey.answers);
    if (!this.common.json) await this.output.page(page());
    else
      await (Array.isArray(json)
        ? this.output.jsonBatches(batchesOf(json), (item) => item)
        : this.output.json(json));
    this.assertWhole(survey);
  }

  protected watch<Answer>(
    report: Report<Answer, LiveDeployment>,
    interval = DEFAULT_INTERVAL,
  ): Promise<void> {
    return this.lasting((session) =>
      runLive(this.output, session, {
        interval,
        isJson: Boolean(this.common.json),
        next: async () => {
          const deployment = new LiveDeployment(
            await session.lifeline.live(),
            Math.max(interval, LEAST_PATIENCE),
          );
          const ask = (member: Member): Promise<Answer> | Answer => report.ask(member, deployment);
          const { answers, missing, doubts } = await this.survey({ ...report, ask }, deployment);
          return { ...report.show(answers), notes: [...missing, ...doubts] };
        },
      }),
    );
  }

  /** After the answers have been printed, names who gave none and exits 6. */
  protected assertWhole({ missing, doubts }: Absences): void {
    for (const line of [...doubts, ...missing]) this.output.warn(line);
    if (missing.length > 0) throw new NatsopsError("partial", "not every server is in this result");
  }
}

/** As one text, the JSON of a very long list would be more than a string can hold. */
function* batchesOf(items: readonly unknown[], size = 500): Generator<unknown[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
