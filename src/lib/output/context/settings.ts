import type { ReportedSetting, SettingsReport } from "../../client/settings/report.js";
import type { JsonObject } from "../../values/json.js";
import type { Output } from "../output.js";
import type { Detail } from "../table.js";

function originOf({ setting, source }: ReportedSetting): string {
  if (source === "flag") return `flag --${setting.flag}`;
  return source === "variable" ? `variable ${setting.variable ?? ""}` : source;
}

/** natscli's shape, and where each setting comes from. `connection` is the outcome of trying it. */
export function settingsJson(report: SettingsReport, connection?: string): JsonObject {
  const sources = report.settings.map(({ setting, source }) => [
    setting.key ?? setting.flag.replace("-", "_"),
    source,
  ]);
  return { ...report.document, path: report.path, sources: Object.fromEntries(sources), connection };
}

export async function showSettings(
  output: Output,
  report: SettingsReport,
  { json, connection }: { json: boolean; connection?: string },
): Promise<void> {
  for (const key of report.unknownKeys)
    output.warn(`${report.path}: unknown key "${key}" is kept, but has no effect`);
  if (json) return output.json(settingsJson(report, connection));

  return output.details(
    report.name ? `NATS Configuration Context "${report.name}"` : "Settings, without a context",
    [
      ["Description", report.description],
      ...report.settings.map((each): Detail => [each.setting.label, String(each.value), originOf(each)]),
      ["Path", report.path],
      ["Connection", connection],
    ],
  );
}
