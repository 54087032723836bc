import { type Command, Errors, Parser } from "@oclif/core";
import { NatsopsError, usageError } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { count } from "../values/words.js";
import { VALUE_MARK } from "./argv.js";

type Parse = (text: string, ...rest: unknown[]) => Promise<unknown>;

/** Parses the line that `parseCommandLine` wrote, and words every complaint as one line of ours. */
export async function parseInput(
  command: Command.Class,
  argv: string[],
  commandLine: string,
): Promise<{ flags: JsonObject; args: JsonObject }> {
  const hint = `See: ${commandLine} --help`;
  const expected = Object.entries(command.args);
  const given = argv.length - argv.indexOf("--") - 1;
  const missing = expected.slice(given).find(([, arg]) => arg.required);
  if (missing) throw usageError(`${commandLine} needs the argument ${missing[0].toUpperCase()}`, hint);
  // Counted, not quoted: a stray argument may be half of a password.
  if (command.strict && given > expected.length) {
    throw usageError(
      `${commandLine} takes ${count(expected.length, "argument")} at most, not ${given}`,
      hint,
    );
  }

  let refusal: NatsopsError | undefined;
  const declared = Object.entries({ ...command.baseFlags, ...command.flags });
  const flags = declared.map(([name, flag]) => {
    if (flag.type === "boolean") return [name, flag];
    const parse: Parse = async (text, ...rest) => {
      try {
        return await (flag.parse as Parse)(text.replace(VALUE_MARK, ""), ...rest);
      } catch (error) {
        if (error instanceof NatsopsError) refusal ??= usageError(`--${name}: ${error.message}`, error.hint);
        throw error;
      }
    };
    return [name, { ...flag, parse }];
  });

  try {
    const input = {
      flags: Object.fromEntries(flags) as Command.Class["flags"],
      args: command.args,
      strict: command.strict,
    };
    return await Parser.parse(argv, input);
  } catch (error) {
    if (refusal) throw refusal;
    if (!(error instanceof Errors.CLIError)) throw error;
    const message = error.message.replace(/^The following errors? occurred:|See more help with --help$/g, "");
    throw usageError(
      message
        .replace(/=\S* cannot also be provided when using/, " cannot go with")
        .trim()
        .split("\n")[0] ?? "",
      hint,
    );
  }
}
