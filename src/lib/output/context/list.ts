import type { SettingsReport } from "../../client/settings/report.js";
import type { Output } from "../output.js";

export function showContexts(
  output: Output,
  reports: readonly SettingsReport[],
  selected: string | undefined,
  format: { json: boolean; names: boolean; completion: boolean },
): Promise<void> {
  const starred = (name: string): string => (name === selected ? `${name}*` : name);
  if (format.completion) {
    return output.lines(
      ...reports.map(({ name, description }) => `${starred(name).replaceAll(":", "\\:")}:${description}`),
    );
  }
  if (format.json)
    return output.json(reports.map(({ name, document }) => ({ ...document, selected: name === selected })));
  if (format.names) return output.lines(...reports.map(({ name }) => name));
  if (reports.length === 0) return output.lines("No known contexts");
  return output.table({
    title: "Known Contexts",
    head: ["Name", "Server URLs", "Description"],
    rows: reports.map(({ name, description, document }) => [
      starred(name),
      String(document.url),
      description,
    ]),
  });
}
