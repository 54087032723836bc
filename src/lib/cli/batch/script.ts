// The commands of a batch, read as they come: its stdin may be fed by a program that awaits each result.
import { isUtf8 } from "node:buffer";
import { readLines } from "../../values/bytes.js";
import { splitScriptLine } from "../../values/command-line.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import { formatSize, MIB } from "../../values/size.js";
import { inUtf8 } from "../../values/text-file.js";

const LONGEST_COMMAND = 4 * MIB;
const PROGRAM_NAMES = ["nats", "natsops"];

export interface ScriptLine {
  /** Of the line on which the command begins, from 1. */
  number: number;
  /** The words after `nats`, or why there are none. */
  argv: string[] | NatsopsError;
}

/** Without blank lines and comments. */
export async function* readScript(source: AsyncIterable<Buffer>): AsyncGenerator<ScriptLine> {
  let number = 0;
  let begun: { number: number; lines: Buffer[]; size: number } | undefined;
  for await (const bytes of physicalLines(source)) {
    number++;
    begun ??= { number, lines: [], size: 0 };
    begun.lines.push(bytes);
    if ((begun.size += bytes.length) > LONGEST_COMMAND)
      throw usageError(`line ${begun.number} is over the limit of ${formatSize(LONGEST_COMMAND)}`);
    if (goesOn(bytes, begun.lines.length === 1)) continue;
    const argv = argvOf(begun.lines);
    if (argv) yield { number: begun.number, argv };
    begun = undefined;
  }
  // The file may have been cut off, and with it a flag such as --dry-run.
  if (begun)
    yield { number: begun.number, argv: usageError("a backslash continues it, but nothing follows") };
}

async function* physicalLines(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const lines of readLines(inUtf8(source), [LONGEST_COMMAND, "the limit"]))
    for (const line of lines)
      for (const part of line.toString("latin1").split("\r")) yield Buffer.from(part, "latin1");
}

/** After an odd number of backslashes, unless the whole line is a comment. */
function goesOn(line: Buffer, isFirst: boolean): boolean {
  const backslashes = line.length - 1 - line.findLastIndex((byte) => byte !== 0x5c);
  return backslashes % 2 === 1 && !(isFirst && line.toString().trimStart().startsWith("#"));
}

function argvOf(lines: readonly Buffer[]): ScriptLine["argv"] | undefined {
  try {
    // Files that are joined each bring their own byte order mark.
    const words = splitScriptLine(lines.join("\n").replace(/^\uFEFF/, ""));
    if (words.length === 0) return undefined;
    if (!lines.every((line) => isUtf8(line) && !line.includes(0)))
      return usageError("it is neither UTF-8 nor UTF-16 text", "Save the file as UTF-8.");
    return PROGRAM_NAMES.includes(words[0] ?? "") ? words.slice(1) : words;
  } catch (error) {
    if (error instanceof NatsopsError) return error;
    throw error;
  }
}
