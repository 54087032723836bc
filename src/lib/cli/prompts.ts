import { NatsopsError, usageError } from "../values/errors.js";
import { escapeLine } from "../output/escape.js";

type Inquirer = typeof import("@inquirer/prompts");

/** Asks on stderr, so that stdout stays a result. Without a terminal it names what to pass instead. */
async function ask<T>(
  refusal: NatsopsError,
  prompt: (inquirer: Inquirer, io: { output: NodeJS.WriteStream }) => Promise<T>,
): Promise<T> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) throw refusal;
  try {
    return await prompt(await import("@inquirer/prompts"), { output: process.stderr });
  } catch (error) {
    throw error instanceof Error && error.name === "ExitPromptError"
      ? new NatsopsError("failed", "cancelled")
      : error;
  }
}

/** Returns only if the user agrees to `action`, such as `delete context "prod"`, or gave `--force`. */
export async function confirm(action: string, force: boolean): Promise<void> {
  if (force) return;
  const refusal = usageError(`will not ${action} without --force, as there is no terminal to ask on`);
  const message = escapeLine(`Really ${action}?`);
  const agreed = await ask(refusal, (inquirer, io) => inquirer.confirm({ message, default: false }, io));
  if (!agreed) throw new NatsopsError("failed", "cancelled");
}

/** Offers a list in place of the missing argument `argument`. */
export function choose(message: string, names: readonly string[], argument: string): Promise<string> {
  const refusal = usageError(`the argument ${argument} is needed, as there is no terminal to ask on`);
  const choices = names.map((value) => ({ value, name: escapeLine(value) }));
  return ask(refusal, (inquirer, io) => inquirer.select({ message, choices, pageSize: 15 }, io));
}
