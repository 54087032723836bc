// The program's side of the scripts in completions/.
import type { Config } from "@oclif/core";
import type { Environment } from "../../values/directories.js";
import { bashReplacements } from "./bash.js";
import { suggest, type Suggestions } from "./suggest.js";
import { splitLine, type Word } from "./words.js";

export const SHELLS = ["bash", "zsh", "fish"] as const;
export type Shell = (typeof SHELLS)[number];

/**
 * `question` is the line up to the cursor, the whole line, and from bash the text that it will replace, each
 * ended by a NUL. `lines` starts with the kind of the suggestions, and goes on in the shell's own form.
 */
export async function answer(
  config: Config,
  shell: Shell,
  question: string,
  env: Environment,
): Promise<{ suggestions: Suggestions; lines: string[] }> {
  const [start = "", whole = start, replaced = ""] = question.split("\0");
  const split = (text: string): Word[] => splitLine(text, shell === "fish" ? "fish" : "posix", env);
  const lastOf = (text: string): Word => split(text).at(-1) as Word;
  const ours = (words: Word[]): string[] => words.flatMap((word) => (word.isRedirection ? [] : word.text));

  const current = lastOf(start);
  const typed = ours(split(start).slice(0, -1));
  const program = typed.findIndex((word) => !/^\w+=/.test(word));
  const after = ours(split(`${whole.slice(start.length).replace(/^\S+/, "")} `).slice(0, -1));
  const suggestions: Suggestions = current.isRedirection
    ? { kind: "files", head: "", candidates: [] }
    : await suggest(config, { before: typed.slice(program + 1), current: current.text, after }, env);

  const { kind, head, candidates } = suggestions;
  const forms = {
    bash: () => {
      const words = start.endsWith(replaced) ? candidates.map(({ word }) => head + word) : [];
      return bashReplacements(words, current, lastOf(start.slice(0, start.length - replaced.length)));
    },
    zsh: () => [
      head,
      ...candidates.map(({ word, description }) => described(forZsh(word), ":", description)),
    ],
    fish: () => candidates.map(({ word, description }) => described(head + word, "\t", description)),
  };
  return { suggestions, lines: [kind, ...forms[shell]()] };
}

function described(word: string, separator: string, description?: string): string {
  return description ? word + separator + description : word;
}

/** `_describe` splits at a colon. */
function forZsh(word: string): string {
  return word.replace(/[:\\]/g, "\\$&");
}
