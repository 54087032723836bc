import { spawnSync } from "node:child_process";
import type { StoredMessage } from "../../jetstream/types.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { MIB } from "../../values/size.js";
import { parsedFlag } from "../flags.js";

const MAX_OUTPUT = 256 * MIB;
const PLACEHOLDER = /\{\{\s*(Subject|Stream)\s*\}\}/g;
const PIECE = /"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)|[^\s"'\\]/gs;

type Translator = (message: StoredMessage, stream: { name: string }) => StoredMessage;

/** Splits as a shell would, but nothing is expanded. */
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

/** Names are filled in after the line is split, so a subject cannot become more than a part of one argument. */
function translator(line: string): Translator {
  const [command, ...args] = splitWords(line.replace(PLACEHOLDER, "{{$1}}"));
  if (!command) throw usageError("it names no command");
  return (message, stream) => {
    const [input, names] = [
      Buffer.from(message.data ?? "", "base64"),
      { Subject: message.subject, Stream: stream.name },
    ];
    const filled = args.map((word) =>
      word.replace(PLACEHOLDER, (_whole, name: keyof typeof names) => names[name]),
    );
    const { stdout, status, error } = spawnSync(command, filled, {
      input,
      maxBuffer: MAX_OUTPUT,
      stdio: ["pipe", "pipe", "inherit"],
    });
    if (status !== 0)
      throw new NatsopsError(
        "failed",
        `--translate: ${command} failed: ${error ? reasonOf(error) : `exit ${String(status)}`}`,
      );
    return { ...message, data: stdout.toString("base64") };
  };
}

export const translateFlag = parsedFlag(
  "Pipe each body through this command, in which {{Subject}} and {{Stream}} are filled in",
  "COMMAND",
  translator,
);
