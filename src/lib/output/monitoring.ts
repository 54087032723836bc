// The formats of monitoring systems.
import { escapeLine } from "./escape.js";

/** By their exit codes. */
export const NAGIOS_STATUSES = ["OK", "WARNING", "CRITICAL", "UNKNOWN"] as const;

export interface NagiosResult {
  name: string;
  status: (typeof NAGIOS_STATUSES)[number];
  text: string;
  measures: { label: string; value: number; unit: string; warning: string; critical: string }[];
}

export function nagiosLine({ name, status, text, measures }: NagiosResult): string {
  const data = measures.map(
    ({ label, value, unit, warning, critical }) =>
      `'${label.replace(/['=|]/g, "_")}'=${value}${unit};${warning};${critical}`,
  );
  // A bar would start the performance data.
  return `${status} ${name}: ${text.replaceAll("|", "/")}${data.length > 0 ? ` | ${data.join(" ")}` : ""}`;
}

export interface Gauge {
  name: string;
  help: string;
  samples: (readonly [labels: Record<string, string>, value: number])[];
}

export function* prometheusLines(gauges: readonly Gauge[]): Generator<string> {
  for (const { name, help, samples } of gauges) {
    if (samples.length > 0) yield* [`# HELP ${name} ${help}`, `# TYPE ${name} gauge`];
    for (const [labels, value] of samples) {
      // The format has no escape for a control character, so its usual spelling is itself escaped.
      const pairs = Object.entries(labels).map(
        ([label, text]) => `${label}="${escapeLine(text).replace(/["\\]/g, "\\$&")}"`,
      );
      yield `${name}{${pairs.join(",")}} ${value}`;
    }
  }
}
