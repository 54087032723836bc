import { formatDuration } from "../../values/duration.js";
import { usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { formatSize } from "../../values/size.js";
import { abridge } from "../../values/words.js";
import type { Finding } from "./analysis.js";
import { type Check, SEVERITIES } from "./check.js";

/** For people, by what the column's name says of it. */
export function formatValue(column: string, value: unknown): string {
  if (value === null || value === undefined) return "unknown";
  if (Array.isArray(value))
    return (
      abridge(
        value.map((item) => formatValue(column, item)),
        10,
      ) || "none"
    );
  if (typeof value === "string") return value;
  if (typeof value !== "number" && typeof value !== "bigint") return stringifyJson(value);
  if (column.endsWith("bytes")) return formatSize(Number(value));
  if (column.endsWith("seconds")) return formatDuration(Number(value) * 1000);
  if (column.endsWith("percent")) return `${value}%`;
  return Number.isInteger(Number(value)) ? formatInt(value) : String(value);
}

function messageOf({ message }: Check, values: JsonObject): string {
  if (message === undefined)
    return Object.entries(values)
      .map(([column, value]) => `${column} ${formatValue(column, value)}`)
      .join(", ");
  return message.replace(/\{(\w+)\}/g, (_whole, column: string) => {
    if (!Object.hasOwn(values, column))
      throw usageError(`its message has {${column}}, which is none of its values`);
    return formatValue(column, values[column]);
  });
}

/** Without a column `entity`, the first value names it. */
function toFinding(
  check: Check,
  { entity, pk, entity_pk = pk, severity: given, ...values }: JsonObject,
): Finding {
  const severity = SEVERITIES.find((known) => known === (given ?? check.severity));
  if (!severity)
    throw usageError(`its column severity has ${stringifyJson(given)}, where fail or warn belongs`);
  return {
    severity,
    entity: formatValue("", entity === undefined ? Object.values(values)[0] : entity),
    entity_pk: typeof entity_pk === "number" ? entity_pk : null,
    message: messageOf(check, values),
    values,
  };
}

/** The worst first, and in the same order in every run. */
export function toFindings(check: Check, rows: readonly JsonObject[]): Finding[] {
  const keyOf = ({ severity, entity, message }: Finding): string => `${severity}\0${entity}\0${message}`;
  return rows
    .map((row) => toFinding(check, row))
    .map((finding) => ({ finding, key: keyOf(finding) }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ finding }) => finding);
}
