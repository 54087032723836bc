import type { CheckInfo } from "../../audit/checks/analysis.js";
import { formatAmount } from "../../audit/checks/check.js";
import type { Output } from "../output.js";
import type { Detail } from "../table.js";

function valueOf({ unit, default: preset, set_value: given }: CheckInfo["configuration"][string]): string {
  return formatAmount(unit, given ?? preset);
}

function levelOf({ severity, optimization }: CheckInfo): string {
  return optimization ? `${severity} (tuning)` : severity;
}

export function showChecks(output: Output, checks: readonly CheckInfo[]): Promise<void> {
  return output.table({
    title: "Audit Checks",
    head: ["Code", "Severity", "Description", "Configuration"],
    rows: checks.map((check) => [
      check.code,
      levelOf(check),
      check.description,
      Object.values(check.configuration)
        .map((param) => `${param.key} (${valueOf(param)})`)
        .join(", "),
    ]),
  });
}

export async function showCheck(output: Output, check: CheckInfo & { sql: string }): Promise<void> {
  await output.details(`${check.code}: ${check.name}`, [
    ["Passes If", check.description],
    ["Severity", levelOf(check)],
    ["Scope", check.scope],
    ["Fix", check.remedy],
    ...Object.values(check.configuration).map((param): Detail => [
      param.key,
      valueOf(param),
      param.description,
    ]),
  ]);
  await output.lines(
    ...check.sql
      .trimEnd()
      .replace(/\n {4}/g, "\n")
      .split("\n"),
  );
}
