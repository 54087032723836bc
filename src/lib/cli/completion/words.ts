// Splits a half-typed line as a shell would, but runs nothing.
import { type Environment, homeDirectory } from "../../values/directories.js";

export type Dialect = "posix" | "fish";

export interface Word {
  /** Without its quotes, and with `~` and exported variables filled in. */
  text: string;
  /** The quote that it leaves open, if any. */
  openQuote: string;
  /** Whether it follows `<` or `>`, and so is the shell's and not ours. */
  isRedirection: boolean;
}

const SINGLE_QUOTED = { posix: /'[^']*/, fish: /'(?:\\.?|[^'\\])*/ };
const DOUBLE_QUOTED = /"(?:\\.?|[^"\\])*/;
const SUBSTITUTION = /[$<]?\([^)]*\)?/;
const REDIRECTION = /[\d&]?[<>]+&?/;

/** The last word is the one being typed, and is empty after a space. */
export function splitLine(line: string, dialect: Dialect, env: Environment): Word[] {
  const pieces = new RegExp(
    [
      `(?<quoted>${SINGLE_QUOTED[dialect].source}|${DOUBLE_QUOTED.source})(?<closed>['"])?`,
      `(?<literal>${SUBSTITUTION.source})`,
      `(?<gap>\\s+|${REDIRECTION.source}\\s*)`,
      String.raw`\\.?|\$\w+|\$\{\w+\}|.`,
    ].join("|"),
    "gs",
  );
  const newWord = (isRedirection = false): Word => ({ text: "", openQuote: "", isRedirection });
  const words: Word[] = [];
  let word = newWord();
  let isBegun = false;

  for (const { 0: piece, index, groups = {} } of line.matchAll(pieces)) {
    const { quoted, closed, literal, gap } = groups;
    if (gap) {
      if (isBegun) words.push(word);
      word = newWord(gap.trim() !== "");
    } else if (quoted) {
      word.text += unquote(quoted, dialect, env);
      word.openQuote = closed ? "" : quoted.charAt(0);
    } else if (piece === "~" && !isBegun && line[index + 1] === "/") {
      word.text = homeDirectory(env);
    } else {
      word.text += literal ?? expand(piece, /./s, env);
    }
    isBegun = !gap && (isBegun || piece !== "\\\n");
  }
  return [...words, word];
}

function unquote(quoted: string, dialect: Dialect, env: Environment): string {
  const text = quoted.slice(1);
  if (quoted.startsWith('"')) return expand(text, /["$`\\\n]/, env);
  return dialect === "fish" ? text.replace(/\\(['\\])/g, "$1") : text;
}

/** A variable that is not exported stays as typed: an empty `--server` would lead to another server. */
function expand(text: string, escapable: RegExp, env: Environment): string {
  return text.replace(/\\(.?)|\$(\w+|\{\w+\})/gs, (whole, escaped?: string, variable?: string) => {
    if (variable) return env[variable.replace(/[{}]/g, "")] ?? whole;
    if (!escaped || escaped === "\n") return "";
    return escapable.test(escaped) ? escaped : whole;
  });
}
