import { Flags, type Interfaces } from "@oclif/core";
import { type LimitTable, READERS } from "../../jetstream/health/limits.js";
import { NAGIOS_STATUSES } from "../../output/monitoring.js";
import { VERDICT_FORMATS } from "../../output/server/verdict.js";
import type { GivenLimits } from "../../server/checks/assets.js";
import { Verdict } from "../../server/checks/verdict.js";
import { writeFileAtomically } from "../../values/atomic-file.js";
import { parseDuration } from "../../values/duration.js";
import { reasonOf, usageError } from "../../values/errors.js";
import { parseInt64 } from "../../values/integer.js";
import { maskSecrets } from "../../values/secrets.js";
import { QuietExit } from "../exit.js";
import { keyFlag, parsedFlag, textFlag, toggle } from "../flags.js";
import { ServerCommand } from "./command.js";

export const checkFlags = {
  format: keyFlag("How to print the verdict", VERDICT_FORMATS, "nagios"),
  namespace: Flags.string({
    summary: "What the names of the Prometheus metrics start with",
    helpValue: "NAME",
    default: "nats_server_check",
  }),
  outfile: textFlag("Write the verdict to this file in place of stdout", "FILE"),
  json: toggle("The same as --format json", "j"),
};

export function nameFlag(summary: string, helpValue = "NAME"): Interfaces.OptionFlag<string> {
  return Flags.string({ summary, helpValue, required: true });
}

export type LimitFlag = Interfaces.OptionFlag<number | undefined>;

function limitFlag(
  summary: string,
  helpValue: string,
  read: (text: string) => number | undefined,
  preset?: string,
): LimitFlag {
  return {
    ...parsedFlag(summary, helpValue, read),
    ...(preset && { default: read(preset), defaultHelp: () => Promise.resolve(preset) }),
  };
}

/** Gives seconds; 0 is no limit. */
export function secondsFlag(summary: string, preset?: string): LimitFlag {
  return limitFlag(summary, "DURATION", (text) => Math.max(0, Number(parseDuration(text)) / 1e9), preset);
}

/** -1 is no limit, and so is 0 unless the check says otherwise. */
export function amountFlag(summary: string, preset?: string): LimitFlag {
  return limitFlag(summary, "N", (text) => Number(parseInt64(text, -1, Number.MAX_SAFE_INTEGER)), preset);
}

/** A flag for each limit that metadata can set too. */
export function flagsOfLimits<Key extends string>(
  { kinds }: Pick<LimitTable<never, Key>, "kinds">,
  summaries: Record<Key, string>,
): Record<Key, LimitFlag> {
  const flags = Object.entries<string>(summaries).map(([key, summary]) => {
    const kind = kinds[key as Key];
    return [
      key,
      kind === "switch"
        ? Flags.boolean({ summary, allowNo: true })
        : parsedFlag(summary, kind === "count" ? "N" : "DURATION", READERS[kind]),
    ];
  });
  return Object.fromEntries(flags) as Record<Key, LimitFlag>;
}

export function givenLimits(
  { kinds }: Pick<LimitTable<never>, "kinds">,
  flags: Record<string, unknown>,
): GivenLimits {
  return Object.fromEntries(
    Object.keys(kinds).flatMap((key) => (flags[key] === undefined ? [] : [[key, Number(flags[key])]])),
  );
}

/** The base of the `server check` commands, which exit as monitoring plugins do. */
export abstract class CheckCommand extends ServerCommand {
  /** Whatever keeps `inspect` from finishing is critical. */
  protected async check(
    flags: Interfaces.InferredFlags<typeof checkFlags>,
    [suite, name]: [suite: string, name: string],
    inspect: (verdict: Verdict) => Promise<void>,
  ): Promise<void> {
    const { namespace, outfile } = flags;
    if (!/^(?:[a-z_:][\w:]*)?$/i.test(namespace))
      throw usageError(`--namespace: "${namespace}" cannot start a metric's name`);
    if (flags.json && flags.format !== "nagios" && flags.format !== "json")
      throw usageError(`--json cannot go with --format ${flags.format}`);
    const format = flags.json ? "json" : flags.format;

    const verdict = new Verdict();
    await inspect(verdict).catch((error: unknown) => verdict.critical.push(maskSecrets(reasonOf(error))));
    const text = `${VERDICT_FORMATS[format]({ suite, name, namespace, verdict }).join("\n")}\n`;
    await (outfile ? writeFileAtomically(outfile, text) : this.output.write(text));
    if (format !== "prometheus" && verdict.status !== "OK")
      throw new QuietExit(NAGIOS_STATUSES.indexOf(verdict.status));
  }
}
