import { Flags, type Interfaces } from "@oclif/core";
import { DEFAULT_LIMITS } from "../../audit/database/database.js";
import type { Limits } from "../../audit/database/engine.js";
import { formatDuration, parseSpan } from "../../values/duration.js";
import { usageError } from "../../values/errors.js";
import { formatSize, MIB, parseSize } from "../../values/size.js";
import { readText } from "../../values/text-file.js";
import { parsedFlag, repeatable, textFlag, toggle } from "../flags.js";
import { openStdin, stdinKind } from "../stdin.js";

/** The engine cannot load an archive in less. */
const LEAST_MEMORY = 256 * MIB;

/** Gives milliseconds. */
export function spanFlag(summary: string): Interfaces.OptionFlag<number | undefined> {
  return parsedFlag(summary, "DURATION", parseSpan);
}

export const policyFlags = {
  config: textFlag("YAML or JSON file of thresholds, skips, accepted findings and your own checks", "FILE"),
  set: repeatable("Set a check's threshold", "CODE.PARAM=VALUE"),
};

export const skipFlag = repeatable("Leave out this check, or this suite", "CODE");

export const limitFlags = {
  "max-time": spanFlag(
    `Longest that a query of yours may take; ${formatDuration(DEFAULT_LIMITS.time)} unless given`,
  ),
  "max-memory": parsedFlag(
    `Most memory that a query may take; ${formatSize(DEFAULT_LIMITS.memory)} unless given`,
    "SIZE",
    (text) => {
      const bytes = Number(parseSize(text));
      if (bytes < LEAST_MEMORY) throw usageError(`it must be at least ${formatSize(LEAST_MEMORY)}`);
      return bytes;
    },
  ),
};

export function limitsOf(flags: Interfaces.InferredFlags<typeof limitFlags>): Limits {
  return {
    time: flags["max-time"] ?? DEFAULT_LIMITS.time,
    memory: flags["max-memory"] ?? DEFAULT_LIMITS.memory,
  };
}

/** Another form of the result than text or JSON. */
export function formatFlag(format: string): Interfaces.BooleanFlag<boolean> {
  return { ...toggle(`Print the result as ${format}`), exclusive: ["json"] };
}

export const csvFlag = formatFlag("CSV");

export const queryFlag = Flags.string({
  char: "q",
  summary: "The statement; read from stdin unless given",
  helpValue: "SQL",
});

/** The statement that was given, or else the one on stdin. `place` says where it could have been given. */
export async function statementOf(given: string | undefined, place: string): Promise<string> {
  const isPiped = given === "-" || (given === undefined && stdinKind() === "pipe");
  const sql = isPiped ? await readText(openStdin, "the query on", "stdin") : given;
  if (!sql?.trim()) throw usageError("there is no query", `Give it ${place}, or on stdin.`);
  return sql;
}
