import type { ChalkInstance } from "chalk";
import { formatValue } from "../../jetstream/config/plan.js";
import type { Result } from "../../jetstream/desired/apply.js";
import { titleOf } from "../../jetstream/desired/kinds.js";
import type { Step } from "../../jetstream/desired/order.js";
import type { Action, Plan } from "../../jetstream/desired/plan.js";
import { reasonOf } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { escapeLine } from "../escape.js";
import { changesAsJson } from "../jetstream/config.js";

const LOOKS = {
  create: { sign: "+", color: "green", deed: "Created" },
  update: { sign: "~", color: "yellow", deed: "Updated" },
  delete: { sign: "-", color: "red", deed: "Deleted" },
} as const;

function tally(actions: Iterable<Action>): Record<Action["verb"], number> {
  const amounts = { create: 0, update: 0, delete: 0 };
  for (const { verb } of actions) amounts[verb]++;
  return amounts;
}

/** Without `style`, the lines have no colour. */
export function* planLines({ actions, unchanged, gaps }: Plan, style?: ChalkInstance): Generator<string> {
  const line = (text: string, color?: "green" | "yellow" | "red"): string =>
    style && color ? style[color](escapeLine(text)) : escapeLine(text);
  for (const action of actions) {
    const { verb, changes, dataLoss, refusal } = action;
    yield line(`${LOOKS[verb].sign} ${verb} ${titleOf(action)}`, LOOKS[verb].color);
    for (const { setting, from, to } of changes)
      yield line(
        `    ${setting.key}: ${verb === "update" ? `${formatValue(setting, from)} → ` : ""}${formatValue(setting, to)}`,
      );
    if (dataLoss) yield line(`    ! data loss: ${dataLoss}`, "red");
    if (refusal) yield line(`    ! refused: ${refusal.message}`, "red");
  }
  const same = `${formatInt(unchanged)} unchanged`;
  if (actions.length === 0) {
    yield `No changes${gaps.length > 0 ? " to what is online" : ""}: ${same}`;
    return;
  }
  const amounts = Object.entries(tally(actions)).map(([verb, amount]) => `${formatInt(amount)} to ${verb}`);
  yield* ["", `Plan: ${amounts.join(", ")}, ${same}`];
}

export function stepLine({ action, interim }: Step): string {
  return interim
    ? `Meanwhile, ${titleOf(action)} ${interim.deed}`
    : `${LOOKS[action.verb].deed} ${titleOf(action)}`;
}

export function resultLine({ done }: Result): string {
  const amounts = Object.entries(tally(done)).map(([verb, amount]) => `${formatInt(amount)} ${verb}d`);
  return `Applied: ${amounts.join(", ")}`;
}

function outcomeAsJson(action: Action, { done, failed }: Result): JsonObject {
  if (failed.has(action)) return { status: "failed", error: reasonOf(failed.get(action)) };
  return { status: done.has(action) ? "done" : "skipped", error: null };
}

/** With `result`, each action also says what became of it. */
export function planAsJson({ actions, unchanged, gaps }: Plan, result?: Result): JsonObject {
  return {
    actions: actions.map((action) => ({
      action: action.verb,
      kind: action.kind.id,
      name: action.name,
      stream: action.stream,
      changes: changesAsJson(action.changes),
      data_loss: action.dataLoss ?? null,
      refused: action.refusal?.message ?? null,
      ...(result && outcomeAsJson(action, result)),
    })),
    summary: { ...tally(actions), unchanged, offline: gaps.length },
  };
}
