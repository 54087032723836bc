import { describeCheck } from "../../lib/audit/checks/analysis.js";
import { Policy } from "../../lib/audit/checks/policy.js";
import { policyFlags } from "../../lib/cli/audit/flags.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { showCheck, showChecks } from "../../lib/output/audit/checks.js";

export default class AuditChecks extends NatsCommand {
  static override summary = "List the checks of audit analyze, or explain one";
  static override otherNames = ["ls"];
  static override connectionFlags = "none" as const;
  static override examples = [
    { description: "All checks, with their thresholds", command: "nats audit checks" },
    {
      description: "What one looks for, its SQL and what to do about it",
      command: "nats audit checks STREAM_103",
    },
  ];
  static override args = { code: optionalArg("The one check to explain") };
  static override flags = { ...policyFlags, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(AuditChecks);
    const policy = await Policy.of(flags);
    const chosen = args.code === undefined ? undefined : policy.require(args.code, "not-found");
    const infos = (chosen ? [chosen] : policy.checks).map((check) => ({
      ...describeCheck(check, policy),
      sql: check.sql,
    }));
    if (flags.json) await this.output.json(infos);
    else if (chosen && infos[0]) await showCheck(this.output, infos[0]);
    else await showChecks(this.output, infos);
  }
}
