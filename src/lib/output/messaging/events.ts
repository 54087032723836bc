import { headlineOf } from "../../messaging/events.js";
import { isObject, type JsonObject, stringifyJson } from "../../values/json.js";
import { formatTime } from "../../values/time.js";

const IN_THE_HEADLINE = new Set(["type", "id", "timestamp"]);

function detailsOf(object: JsonObject, prefix = ""): [string, string][] {
  return Object.entries(object).flatMap(([key, value]): [string, string][] => {
    if (!prefix && IN_THE_HEADLINE.has(key)) return [];
    return isObject(value)
      ? detailsOf(value, `${prefix}${key}.`)
      : [[prefix + key, typeof value === "string" ? value : stringifyJson(value)]];
  });
}

/** A headline, and unless it is to be short, every value under it. */
export function eventLines(event: JsonObject, subject: string, isShort: boolean): string[] {
  const time =
    typeof event.timestamp === "string"
      ? event.timestamp.replace(/(\.\d{3})\d+/, "$1")
      : formatTime(new Date());
  const headline = `[${time}] ${headlineOf(event, subject)}`;
  if (isShort) return [headline];
  const details = detailsOf(event);
  const width = details.reduce((widest, [label]) => Math.max(widest, Math.min(label.length, 40)), 0);
  return [headline, ...details.map(([label, value]) => `  ${label.padStart(width)}: ${value}`), ""];
}
