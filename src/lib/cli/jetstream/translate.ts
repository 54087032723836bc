import { spawnSync } from "node:child_process";
import type { StoredMessage } from "../../jetstream/types.js";
import { parseCommand } from "../../values/command-line.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import { MIB } from "../../values/size.js";
import { parsedFlag } from "../flags.js";

const MAX_OUTPUT = 256 * MIB;
const PLACEHOLDER = /\{\{\s*\.?(Subject|Stream)\s*\}\}/g;
const SUMMARY = "Pipe each body through this command, in which {{Subject}} and {{Stream}} are filled in";

export type BodyTranslator = (input: Buffer, names: Record<"Subject" | "Stream", string>) => Buffer;

function bodyTranslator(line: string): BodyTranslator {
  const [command, ...args] = parseCommand(line, PLACEHOLDER);
  return (input, names) => {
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
    return stdout;
  };
}

export const translateBodyFlag = parsedFlag(SUMMARY, "COMMAND", bodyTranslator);

export const translateFlag = parsedFlag(SUMMARY, "COMMAND", (line) => {
  const translate = bodyTranslator(line);
  return (message: StoredMessage, stream: { name: string }): StoredMessage => {
    const data = translate(Buffer.from(message.data ?? "", "base64"), {
      Subject: message.subject,
      Stream: stream.name,
    });
    return { ...message, data: data.toString("base64") };
  };
});
