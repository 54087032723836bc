import { toggle } from "../lib/cli/flags.js";
import { filesArg, PlanningCommand, planningFlags } from "../lib/cli/jetstream/planning.js";
import { assertFeasible } from "../lib/jetstream/desired/apply.js";
import { planAsJson, planLines } from "../lib/output/desired/plan.js";
import { NatsopsError } from "../lib/values/errors.js";
import { count } from "../lib/values/words.js";

export default class Plan extends PlanningCommand {
  static override summary = "Show what it takes to make the account match files";
  static override description =
    "It changes nothing. A setting that a file leaves out is meant to have its default. ${NAME} and ${NAME:-default} in a value come from the environment.";
  static override examples = [
    { description: "What apply would do", command: "nats plan account.yaml" },
    {
      description: "Fail a pipeline on drift",
      command: "nats plan streams.yaml buckets.yaml --prune --exit-code",
    },
  ];
  static override args = filesArg;
  static override flags = {
    "exit-code": toggle("Exit 7 if the account differs from the files"),
    ...planningFlags,
  };

  async run(): Promise<void> {
    const { flags, rest } = await this.input(Plan);
    const plan = await this.plan(await this.readFiles(rest), flags.prune);
    await (flags.json
      ? this.output.json(planAsJson(plan))
      : this.output.styled((style) => planLines(plan, style)));
    this.warnAbout(plan);

    // Drift is drift, even where apply could not undo it.
    if (flags["exit-code"] && plan.actions.length > 0 && plan.gaps.length === 0)
      throw new NatsopsError(
        "gate",
        `the account differs from the files in ${count(plan.actions.length, "item")}`,
      );
    assertFeasible(plan);
  }
}
