// A command that a user gives in one flag, and into which a stranger's text is filled.
import { usageError } from "./errors.js";

const PIECE = /\{\{[^{}]*\}\}|"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)|[^\s"'\\]/gs;
const SHELL = /(^|[/\\])((a|ba|da|k|z|c|tc|fi)?sh|cmd|pwsh|powershell)(\.exe)?$/i;

/** Splits as a shell would, but nothing is expanded, and a `{{ placeholder }}` stays whole. */
function splitWords(line: string): string[] {
  if (line.replace(PIECE, "").trim()) throw usageError("a quote is not closed");
  const words = line.match(new RegExp(`(?:${PIECE.source})+`, "gs")) ?? [];
  return words.map((word) =>
    word.replace(
      PIECE,
      (plain, double?: string, single?: string, escaped?: string) =>
        double?.replace(/\\(["\\])/g, "$1") ?? single ?? escaped ?? plain,
    ),
  );
}

/** Whether the word at `index` says what to run: it is the program, or the script that follows a shell's -c. */
function isCode(words: readonly string[], index: number): boolean {
  const shell = words.findIndex((word) => SHELL.test(word));
  const option = words.findIndex((word, at) => at > shell && /^(-[a-z]*c[a-z]*|\/c)$/i.test(word));
  const script = words.findIndex((word, at) => at > option && !word.startsWith("-"));
  return index === 0 || (shell >= 0 && option >= 0 && index === script);
}

/**
 * The words of a command. `foreign` finds the placeholders that a stranger's text goes into. That is done after
 * the split, so it stays within one argument, and it is refused where it would be run.
 */
export function parseCommand(line: string, foreign: RegExp): [program: string, ...args: string[]] {
  const words = splitWords(line);
  const [program, ...args] = words;
  if (!program) throw usageError("it names no command");
  const [placeholder] = words.flatMap((word, index) =>
    isCode(words, index) ? (word.match(foreign) ?? []) : [],
  );
  if (placeholder)
    throw usageError(
      `${placeholder} would let a message choose what is run`,
      `Pass it as an argument of its own, as in: sh -c 'echo "$1"' sh ${placeholder}`,
    );
  return [program, ...args];
}
