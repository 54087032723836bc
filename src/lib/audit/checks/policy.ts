import { about, type ErrorKind, NatsopsError, usageError } from "../../values/errors.js";
import { closest, matchesWildcard } from "../../values/words.js";
import { BUILT_IN_CHECKS } from "./catalog.js";
import { type Check, parseAmount, suiteOf } from "./check.js";

export interface Acceptance {
  code: string;
  /** `*` stands for any text. */
  entity: string;
  reason: string;
}

export interface PolicyOptions {
  config?: string;
  /** As `CODE.param=value`. */
  set?: readonly string[];
  skip?: readonly string[];
}

function unknown(
  what: string,
  typed: string,
  candidates: string[],
  otherwise: string,
  kind: ErrorKind = "usage",
): Error {
  const likely = closest(typed, candidates);
  return new NatsopsError(kind, `there is no ${what} "${typed}"`, {
    hint: likely ? `Did you mean ${likely}?` : otherwise,
  });
}

/** Which checks to run, with which thresholds, and which findings are known. */
export class Policy {
  readonly checks = [...BUILT_IN_CHECKS];
  readonly skippedChecks = new Set<string>();
  readonly skippedSuites = new Set<string>();
  private readonly values = new Map<string, number>();
  private readonly acceptances: Acceptance[] = [];

  /** Flags beat the file. */
  static async of({ config, set = [], skip = [] }: PolicyOptions): Promise<Policy> {
    const policy = new Policy();
    if (config !== undefined) await (await import("./policy-file.js")).applyPolicyFile(policy, config);
    for (const assignment of set) {
      const [, name, value] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
      if (name === undefined || value === undefined)
        throw usageError(`--set: "${assignment}" is not CODE.param=value`);
      about("--set", () => policy.set(name, value));
    }
    for (const name of skip.flatMap((list) => list.split(","))) about("--skip", () => policy.skip(name));
    return policy;
  }

  find(code: string): Check | undefined {
    return this.checks.find((check) => check.code === code.toUpperCase());
  }

  add(check: Check): void {
    if (this.find(check.code)) throw usageError(`there is a check ${check.code} already`);
    this.checks.push(check);
  }

  set(name: string, text: string): void {
    const [code = "", ...rest] = name.split(".");
    const check = this.require(code);
    const params = Object.entries(check.params ?? {});
    const [key, param] = params.find(([each, { alias }]) => [each, alias].includes(rest.join("."))) ?? [];
    const names = params.map(([each]) => `${check.code}.${each}`);
    if (!key || !param) throw unknown("parameter", name, names, `It has: ${names.join(", ") || "none"}`);
    this.values.set(
      `${check.code}.${key}`,
      about(name, () => parseAmount(param.unit, text)),
    );
  }

  /** A check by its code, or a suite by its name. */
  skip(name: string): void {
    if (this.checks.some((check) => suiteOf(check) === name.toLowerCase()))
      this.skippedSuites.add(name.toLowerCase());
    else this.skippedChecks.add(this.require(name).code);
  }

  accept(acceptance: Acceptance): void {
    this.acceptances.push({ ...acceptance, code: this.require(acceptance.code).code });
  }

  isSkipped(check: Check): boolean {
    return this.skippedChecks.has(check.code) || this.skippedSuites.has(suiteOf(check));
  }

  /** Undefined where the default holds. */
  givenValue({ code }: Check, key: string): number | undefined {
    return this.values.get(`${code}.${key}`);
  }

  valuesOf(check: Check): Record<string, number> {
    const params = Object.entries(check.params ?? {});
    return Object.fromEntries(
      params.map(([key, param]) => [key, this.givenValue(check, key) ?? param.default]),
    );
  }

  /** Why the finding is accepted, if it is. */
  reasonToAccept({ code }: Check, entity: string): string | undefined {
    return this.acceptances.find((each) => each.code === code && matchesWildcard(each.entity, entity))
      ?.reason;
  }

  require(code: string, kind?: ErrorKind): Check {
    const check = this.find(code);
    if (check) return check;
    throw unknown(
      "check",
      code,
      this.checks.map((each) => each.code),
      "List them with: nats audit checks",
      kind,
    );
  }
}
