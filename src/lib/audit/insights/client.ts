import type { Connection } from "../../client/connection.js";
import type { Headers } from "../../client/message.js";
import { askService } from "../../client/micro.js";
import { RequestError } from "../../client/requests.js";
import { NatsopsError } from "../../values/errors.js";
import { type JsonObject, parseJson, stringifyJson } from "../../values/json.js";
import { type BackupReply, type FindingsPage, SUBJECTS } from "./protocol.js";

/** The service says nothing while it works, so these come on top of the timeout. */
const [QUERY_TIME, BACKUP_TIME] = [60_000, 30 * 60_000];

export class InsightsClient {
  constructor(private readonly connection: Connection) {}

  async query(sql: string, params: unknown[]): Promise<JsonObject[]> {
    return parseJson(await this.ask(SUBJECTS.query, { sql, params })) as JsonObject[];
  }

  queryCsv(sql: string, params: unknown[]): Promise<string> {
    return this.ask(SUBJECTS.query, { sql, params }, QUERY_TIME, [["Accept", "text/csv"]]);
  }

  /** All pages, of one and the same window. */
  async findings(
    code: string | undefined,
    duration: string | undefined,
  ): Promise<Omit<FindingsPage, "page_info">> {
    const rows: JsonObject[] = [];
    for (let [page, epoch] = [1, ""]; ; page++) {
      const found = parseJson(
        await this.ask(SUBJECTS.findings, { code, time: { duration }, epoch, page }),
      ) as FindingsPage;
      rows.push(...found.rows);
      ({ epoch } = found);
      if (page >= found.page_info.total_pages) return { rows, epoch, skipped: found.skipped };
    }
  }

  async backup(request: JsonObject): Promise<BackupReply> {
    return parseJson(await this.ask(SUBJECTS.backup, request, BACKUP_TIME)) as BackupReply;
  }

  private async ask(
    subject: string,
    request: JsonObject,
    workTime = QUERY_TIME,
    fields?: Headers["fields"],
  ): Promise<string> {
    try {
      return await askService(this.connection, subject, stringifyJson(request), { workTime, fields });
    } catch (error) {
      if (!(error instanceof RequestError && error.failure === "no-responders")) throw error;
      throw new NatsopsError("not-found", "no Insights service answers in this account", {
        hint: "Start one with: nats insights serve. If it has --api-context, use that context.",
      });
    }
  }
}
