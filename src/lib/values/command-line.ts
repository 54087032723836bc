// Commands that users write as text: a line of a batch, or a flag into which a stranger's text is filled.
import { usageError } from "./errors.js";

const PIECE =
  /(?<gap>[ \t\r\n]+)|"(?<double>[^"\\]*(?:\\.[^"\\]*)*)"|'(?<single>[^']*)'|\\(?<escaped>.)|\{\{[^{}]*\}\}|[^ \t\r\n"'\\{]+|\{/gsy;
const SHELL = /(^|[/\\])((a|ba|da|k|z|c|tc|fi)?sh|cmd|pwsh|powershell)(\.exe)?$/i;
const OPERATOR = /^(?:\d?[<>]+|[|&;]+)/;

/** Splits as a shell would, but nothing is expanded, and a `{{ placeholder }}` stays whole. */
function splitWords(line: string, isScript = false): string[] {
  const words: string[] = [];
  let [word, end]: [string | undefined, number] = [undefined, 0];
  for (const { 0: piece, groups: { gap, double, single, escaped } = {} } of line.matchAll(PIECE)) {
    const beginsScriptWord = isScript && word === undefined;
    if (beginsScriptWord && piece.startsWith("#")) {
      if (line.includes("\n", end)) throw usageError("a comment cannot go on in the next line");
      return words;
    }
    if (beginsScriptWord) refuseOperator(piece);
    end += piece.length;
    if (escaped === "\n") continue;
    if (gap && word !== undefined) words.push(word);
    const text = double?.replace(/\\(?:\n|(["$`\\]))/g, "$1") ?? single ?? escaped ?? piece;
    word = gap ? undefined : (word ?? "") + text;
  }
  if (end < line.length) throw usageError("a quote is not closed");
  return word === undefined ? words : [...words, word];
}

/** Taken as a word, the `>` of `sub a > file` would subscribe to everything. */
function refuseOperator(piece: string): void {
  const [operator] = OPERATOR.exec(piece) ?? [];
  if (operator)
    throw usageError(
      `"${operator.slice(0, 3)}" needs a shell, and a batch has none`,
      "If it is part of an argument, put that in quotes.",
    );
}

/** The words of a line, up to a `#` that begins one. */
export function splitScriptLine(line: string): string[] {
  return splitWords(line, true);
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
