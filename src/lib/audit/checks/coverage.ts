import { abridge } from "../../values/words.js";
import type { Database } from "../database/database.js";
import type { Source } from "../database/schema/tables.js";
import type { Check } from "./check.js";

/** What the recent epochs have and lack, and so what a check without findings can claim. */
export class Coverage {
  private constructor(
    private readonly epochs: readonly string[],
    private readonly missing: readonly { epoch: string; source: Source; servers: string[] }[],
    private readonly servers: number,
    private readonly absent: readonly string[],
  ) {}

  static async of(database: Database): Promise<Coverage> {
    const [[facts], missing] = await Promise.all([
      database.records<{ epochs: string[] | null; servers: number; absent: string[] | null }>(
        `SELECT (SELECT list(epoch ORDER BY epoch) FROM recent.epochs) AS epochs, (SELECT count(*) FROM latest.servers) AS servers,
          (SELECT list(coalesce(server, 'an unnamed server') ORDER BY server) FROM latest.gaps WHERE is_absent) AS absent`,
      ),
      database.records<Coverage["missing"][number]>(
        "SELECT epoch, source, list(server ORDER BY server) AS servers FROM recent.missing GROUP BY ALL",
      ),
    ]);
    return new Coverage(facts?.epochs ?? [], missing, facts?.servers ?? 0, facts?.absent ?? []);
  }

  /** Why there is no use in running it. */
  obstacle({ spansEpochs }: Check): string | undefined {
    return spansEpochs && this.epochs.length < 2 ? "it needs two or more captures" : undefined;
  }

  /** Why it cannot pass. What it does find still counts. */
  lack({ needs, spansEpochs }: Check): string | undefined {
    if (this.servers === 0) return "the capture has no server";
    const missing = this.missing.filter(({ source }) => needs.includes(source));
    const lacking = missing.filter(({ epoch }) => epoch === this.epochs.at(-1));
    const { source, servers } =
      needs.flatMap((need) => lacking.filter((each) => each.source === need))[0] ?? {};
    if (source && servers)
      return `the capture lacks the ${source.replace("_", " ")} data of ${servers.length < this.servers ? abridge(servers, 5) : "every server"}`;
    const whole = this.epochs.filter((epoch) => !missing.some((each) => each.epoch === epoch));
    return spansEpochs && whole.length < 2 ? "the earlier captures lack its data" : undefined;
  }

  /** A server that is down fails a check of its own. The others speak for the servers that answered. */
  caveat({ needs }: Check): string | undefined {
    return needs.length > 0 && this.absent.length > 0
      ? `not checked on ${abridge(this.absent, 5)}, which did not answer`
      : undefined;
  }
}
