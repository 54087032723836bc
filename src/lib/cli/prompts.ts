import { NatsopsError, reasonOf, usageError } from "../values/errors.js";
import { escapeLine } from "../output/escape.js";
import { stdinKind } from "./stdin.js";

type Inquirer = typeof import("@inquirer/prompts");

/** What stands in the way of a prompt, if anything. The user may well sit at a terminal all the same. */
export function whyNotAsk(): string | undefined {
  const kind = stdinKind();
  if (kind === "withheld") return "a batch cannot ask";
  if (kind === "pipe") return "stdin is no terminal to ask on";
  return process.stderr.isTTY ? undefined : "stderr is no terminal to ask on";
}

export function canAsk(): boolean {
  return whyNotAsk() === undefined;
}

/** Asks on stderr, so that stdout stays a result. Without a terminal it names what to pass instead. */
async function ask<T>(
  refusal: string,
  prompt: (inquirer: Inquirer, io: { output: NodeJS.WriteStream }) => Promise<T>,
): Promise<T> {
  const obstacle = whyNotAsk();
  if (obstacle) throw usageError(`${refusal}, as ${obstacle}`);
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
  const refusal = `will not ${action} without --force`;
  const message = escapeLine(`Really ${action}?`);
  const agreed = await ask(refusal, (inquirer, io) => inquirer.confirm({ message, default: false }, io));
  if (!agreed) throw new NatsopsError("failed", "cancelled");
}

function needed(what: string): string {
  return `${what} is needed`;
}

/** Offers a list in place of the missing argument `argument`. */
export function choose(
  message: string,
  names: readonly string[],
  argument: string,
  preset?: string,
): Promise<string> {
  const choices = names.map((value) => ({ value, name: escapeLine(value) }));
  return ask(needed(`the argument ${argument}`), (inquirer, io) =>
    inquirer.select({ message, choices, default: preset, pageSize: 15 }, io),
  );
}

export function askYesOrNo(message: string, preset: boolean): Promise<boolean> {
  return ask(needed("an answer"), (inquirer, io) => inquirer.confirm({ message, default: preset }, io));
}

/** Asks in place of the missing argument `argument`, until `read` accepts the answer. */
export async function askText<T>(
  message: string,
  argument: string,
  read: (text: string) => T,
  preset?: string,
): Promise<T> {
  const validate = (text: string): string | true => {
    try {
      read(text);
      return true;
    } catch (error) {
      return escapeLine(reasonOf(error));
    }
  };
  return read(
    await ask(needed(`the argument ${argument}`), (inquirer, io) =>
      inquirer.input({ message, default: preset, validate }, io),
    ),
  );
}

/** Shows nothing of what is typed. `flag` is the other way to give it. */
export function askSecret(message: string, flag: string): Promise<string> {
  return ask(needed(flag), (inquirer, io) => inquirer.password({ message }, io));
}
