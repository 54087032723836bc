import { diff } from "../../lib/audit/diff.js";
import { warnOfGaps, withIndex } from "../../lib/cli/audit/indexing.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { integerFlag, jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { showDiff } from "../../lib/output/audit/diff.js";
import { formatDuration } from "../../lib/values/duration.js";

export default class AuditDiff extends NatsCommand {
  static override summary = "Show what came, went, restarted, changed and grew between two archives";
  static override connectionFlags = "none" as const;
  static override examples = [
    { description: "What happened since Monday", command: "nats audit diff monday.zip today.zip" },
    { description: "Only the changes", command: "nats audit diff before.zip after.zip --json | jq .changes" },
  ];
  static override args = { old: requiredArg("The earlier archive"), new: requiredArg("The later archive") };
  static override flags = {
    top: integerFlag({
      summary: "Things to show for each metric; 0 for all. JSON has all",
      default: 5,
      min: 0,
      max: 2 ** 31,
    }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(AuditDiff);
    const result = await withIndex(this.output, [args.old, args.new], {}, async (database, epochs) => {
      warnOfGaps(this.output, epochs);
      const [from = "", to = ""] = epochs.map(({ epoch }) => epoch);
      return {
        old: { archive: args.old, epoch: from },
        new: { archive: args.new, epoch: to },
        ...(await diff(database, from, to)),
      };
    });

    const span = Date.parse(result.new.epoch) - Date.parse(result.old.epoch);
    if (span < 0) this.output.warn(`${args.new} was captured before ${args.old}`);
    for (const kind of result.not_compared)
      this.output.warn(`${kind}s are not compared, as a capture lacks them`);
    const title = `From ${args.old} (${result.old.epoch}) to ${args.new}, ${formatDuration(Math.abs(span))} ${span < 0 ? "earlier" : "later"}`;
    await (flags.json ? this.output.json(result) : showDiff(this.output, title, result, flags.top));
  }
}
