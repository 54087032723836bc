import { csvFlag, limitFlags, limitsOf, queryFlag, statementOf } from "../../lib/cli/audit/flags.js";
import { distinctFiles, warnOfGaps, withIndex } from "../../lib/cli/audit/indexing.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import { showRows } from "../../lib/output/audit/rows.js";
import { showSchema } from "../../lib/output/audit/schema.js";
import { usageError } from "../../lib/values/errors.js";

export default class AuditSql extends NatsCommand {
  static override summary = "Ask archives a question in SQL";
  static override description = `Each archive is one epoch. hx.servers, hx.streams, hx.consumers, hx.conns and their kin have a row for each epoch and thing; latest.streams and so on have only the last epoch.

The dialect is DuckDB's. One SELECT is run, which can reach no files, network, extensions or settings. A statement that is refused, faulty or over a limit exits 2.`;
  static override connectionFlags = "none" as const;
  static override strict = false;
  static override examples = [
    {
      description: "The largest streams",
      command:
        'nats audit sql incident.zip --query "SELECT account, name, bytes FROM hx.streams ORDER BY bytes DESC LIMIT 5"',
    },
    {
      description: "A query from a file, over several captures",
      command: "nats audit sql mon.zip tue.zip --csv < growth.sql",
    },
    { description: "See what there is", command: "nats audit sql --schema" },
  ];
  static override args = { archive: optionalArg("Archives made by natsops or natscli") };
  static override flags = {
    query: queryFlag,
    schema: toggle("List the tables and columns, with what they mean"),
    csv: csvFlag,
    json: jsonFlag,
    ...limitFlags,
  };

  async run(): Promise<void> {
    const { flags, rest } = await this.input(AuditSql);
    if (flags.schema && flags.query !== undefined) throw usageError("--schema cannot go with --query");
    if (flags.schema) return showSchema(this.output, flags);
    if (rest.length === 0)
      throw usageError("nats audit sql needs the argument ARCHIVE", "See: nats audit sql --help");
    const sql = await statementOf(flags.query, "with --query");

    const options = { limits: limitsOf(flags), withComments: /duckdb_|information_schema/i.test(sql) };
    const result = await withIndex(this.output, distinctFiles(rest), options, (database, epochs) => {
      warnOfGaps(this.output, epochs);
      return database.call("query", sql);
    });
    await showRows(this.output, result, flags);
  }
}
