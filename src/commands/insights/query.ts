import { resultOf } from "../../lib/audit/database/result.js";
import { InsightsClient } from "../../lib/audit/insights/client.js";
import { csvFlag, queryFlag, statementOf } from "../../lib/cli/audit/flags.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg, repeatable } from "../../lib/cli/flags.js";
import { showCsv, showRows } from "../../lib/output/audit/rows.js";
import { usageError } from "../../lib/values/errors.js";

export default class InsightsQuery extends NatsCommand {
  static override summary = "Ask the Insights service a question in SQL";
  static override description =
    "The tables and the rules are those of audit sql; see nats audit sql --schema.";
  static override examples = [
    {
      description: "Connections over time",
      command:
        'nats insights query "SELECT epoch, sum(connections) FROM hx.servers GROUP BY epoch ORDER BY epoch"',
    },
    {
      description: "With a parameter",
      command: "nats insights query 'FROM latest.streams WHERE account = $1' --param SHOP --csv",
    },
  ];
  static override args = { sql: optionalArg("The statement, in place of --query") };
  static override flags = {
    query: queryFlag,
    param: repeatable("Text for the next of $1, $2 and so on", "VALUE"),
    csv: csvFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(InsightsQuery);
    if (args.sql !== undefined && flags.query !== undefined)
      throw usageError("give the statement once: as the argument, or with --query");
    const sql = await statementOf(args.sql ?? flags.query, "as the argument");
    const client = new InsightsClient(await this.connect());
    if (flags.csv) await showCsv(this.output, await client.queryCsv(sql, flags.param ?? []));
    else await showRows(this.output, resultOf(await client.query(sql, flags.param ?? [])), flags);
  }
}
