import { formatValue } from "../../audit/checks/findings.js";
import type { Change, Diff, Growth, Kind } from "../../audit/diff.js";
import { STREAM } from "../../jetstream/config/stream.js";
import { CONSUMER } from "../../jetstream/config/consumer.js";
import { formatValue as formatSetting } from "../../jetstream/config/plan.js";
import { stringifyJson } from "../../values/json.js";
import { count } from "../../values/words.js";
import type { Output } from "../output.js";

function settingText(kind: Kind, { key, from, to }: Change["settings"][number]): string {
  const setting = { stream: STREAM, consumer: CONSUMER }[kind as string]?.settings.find(
    (each) => each.key === key,
  );
  const text = (value: unknown): string => {
    if (value === null) return "unset";
    return setting && typeof value === "number"
      ? formatSetting(setting, value)
      : typeof value === "string"
        ? value
        : stringifyJson(value);
  };
  return `${key}: ${text(from)} → ${text(to)}`;
}

function changeRows({ kind, entity, change, settings, doubt }: Change): string[][] {
  if (settings.length === 0) return [[kind, entity, doubt ? `${change}?` : change, doubt ?? ""]];
  return settings.map((setting) => [kind, entity, change, settingText(kind, setting)]);
}

function growthRow({ kind, entity, metric, from, to }: Growth): string[] {
  const change = to === from ? "" : `${to > from ? "+" : "-"}${formatValue(metric, Math.abs(to - from))}`;
  return [kind, entity ?? "(all)", metric, formatValue(metric, from), formatValue(metric, to), change];
}

/** Of each kind and metric the total, and the `top` things that moved most; all for 0. */
export async function showDiff(
  output: Output,
  title: string,
  { changes, growth }: Diff,
  top: number,
): Promise<void> {
  await output.lines(title, "");
  if (changes.length === 0)
    await output.lines("Nothing came, went, restarted or changed its configuration.", "");
  else
    await output.table({
      title: "Changes",
      head: ["Kind", "Name", "Change", "Detail"],
      rows: changes.flatMap(changeRows),
    });

  const distance = ({ from, to }: Growth): number => Math.abs(to - from);
  const moved = growth.filter(({ entity }) => entity !== null).sort((a, b) => distance(b) - distance(a));
  const shown = growth.flatMap((total) => {
    if (total.entity !== null) return [];
    const its = moved.filter(({ kind, metric }) => kind === total.kind && metric === total.metric);
    return distance(total) > 0 || its.length > 0 ? [total, ...its.slice(0, top || undefined)] : [];
  });
  if (shown.length === 0) return output.lines("Nothing grew or shrank.");
  await output.table({
    title: "Growth",
    head: ["Kind", "Name", "Metric", "Old", "New", "Change"],
    rows: shown.map(growthRow),
  });
  const hidden = moved.length - shown.filter(({ entity }) => entity !== null).length;
  if (hidden > 0) await output.lines(`${count(hidden, "smaller movement")} left out; --top=0 shows all`);
}
