import type { Int } from "../../values/integer.js";

export interface Limits {
  warning?: number;
  critical?: number;
}

/** A figure of the performance data. Its name, unit and limits are natscli's, as dashboards are built on them. */
export interface Measure extends Limits {
  name: string;
  value: number;
  unit?: "s" | "B" | "%";
  help: string;
}

export const atLeast = (value: number, limit: number): boolean => value >= limit;
export const atMost = (value: number, limit: number): boolean => value <= limit;
export const above = (value: number, limit: number): boolean => value > limit;

/** A limit below `least` is none. */
export function limitsOf(warning = -1, critical = -1, least = Number.MIN_VALUE): Limits {
  return {
    warning: warning < least ? undefined : warning,
    critical: critical < least ? undefined : critical,
  };
}

/** What one check found. */
export class Verdict {
  readonly critical: string[] = [];
  readonly warning: string[] = [];
  readonly ok: string[] = [];
  readonly measures: Measure[] = [];

  get status(): "OK" | "WARNING" | "CRITICAL" {
    return this.critical.length > 0 ? "CRITICAL" : this.warning.length > 0 ? "WARNING" : "OK";
  }

  measure(name: string, value: Int, help: string, more: Pick<Measure, "unit"> & Limits = {}): void {
    this.measures.push({ name, value: Number(value), help, ...more });
  }

  /** Files `finding` under the gravest limit that `value` breaks. */
  grade(
    finding: string,
    value: number,
    breaks: (value: number, limit: number) => boolean,
    limits: Limits,
  ): void {
    const grade = (["critical", "warning"] as const).find(
      (key) => limits[key] !== undefined && breaks(value, limits[key]),
    );
    this[grade ?? "ok"].push(finding);
  }

  require(isMet: unknown, ok: string, critical: string): void {
    if (isMet) this.ok.push(ok);
    else this.critical.push(critical);
  }
}

/** Too many is the fault, unless the critical limit is the lower one. */
export function invertible({ warning = -1, critical = -1 }: Limits): typeof atLeast {
  return critical < warning ? atMost : atLeast;
}
