import { forceFlag, toggle } from "../lib/cli/flags.js";
import { interruptibly } from "../lib/cli/interrupt.js";
import { filesArg, PlanningCommand, planningFlags } from "../lib/cli/jetstream/planning.js";
import { canAsk, confirm } from "../lib/cli/prompts.js";
import {
  applyPlan,
  assertFeasible,
  assertFinished,
  assertNoDataLoss,
  assertStillValid,
} from "../lib/jetstream/desired/apply.js";
import type { Step } from "../lib/jetstream/desired/order.js";
import { planAsJson, planLines, resultLine, stepLine } from "../lib/output/desired/plan.js";
import { reasonOf } from "../lib/values/errors.js";
import { count } from "../lib/values/words.js";

export default class Apply extends PlanningCommand {
  static override summary = "Make the account's streams, consumers and buckets match files";
  static override description =
    "It checks all files, shows the plan and asks, before the first change. It never deletes something in order to create it anew. If it stops midway, running it again does the rest.";
  static override examples = [
    { description: "Look at the plan, and agree to it", command: "nats apply account.yaml" },
    {
      description: "In a pipeline, and delete what the file lacks",
      command: "nats apply account.yaml --prune --allow-data-loss --force",
    },
  ];
  static override args = filesArg;
  static override flags = {
    "allow-data-loss": toggle("Also delete, and lower limits so that messages are dropped"),
    force: forceFlag,
    ...planningFlags,
  };

  async run(): Promise<void> {
    const { flags, rest } = await this.input(Apply);
    const entries = await this.readFiles(rest);
    let plan = await this.plan(entries, flags.prune);
    if (flags.json) for (const line of planLines(plan)) this.output.notice(line);
    else await this.output.styled((style) => planLines(plan, style));
    this.warnAbout(plan);
    assertFeasible(plan);
    if (!flags["allow-data-loss"]) assertNoDataLoss(plan);

    if (plan.actions.length > 0 && !flags.force) {
      if (!flags.json && !this.output.isTerminal && canAsk())
        for (const line of planLines(plan)) this.output.notice(line);
      await confirm(`make ${count(plan.actions.length, "change")}`, false);
      const agreed = plan;
      plan = await this.plan(entries, flags.prune);
      assertStillValid(agreed, plan);
    }

    const api = await this.jetStream();
    const onStep = (step: Step): Promise<void> | void =>
      flags.json ? this.output.notice(stepLine(step)) : this.output.lines(stepLine(step));
    const result = await interruptibly((signal) => applyPlan(api, plan, { signal, onStep }));
    if (flags.json) await this.output.json(planAsJson(plan, result));
    else if (plan.actions.length > 0) await this.output.lines(resultLine(result));
    for (const warning of result.warnings) this.output.warn(warning);
    for (const error of [...result.failed.values()].slice(1)) this.output.error(reasonOf(error));
    assertFinished(plan, result);
  }
}
