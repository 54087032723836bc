// What pub, request and service request share.
import { isUtf8 } from "node:buffer";
import { Flags, type Interfaces } from "@oclif/core";
import type { Outgoing } from "../../client/message.js";
import { Composer, type Piece, type Recipe } from "../../messaging/composer.js";
import { messageFromJson } from "../../messaging/lines.js";
import type { Output } from "../../output/output.js";
import { readAll, readLines } from "../../values/bytes.js";
import { about, NatsopsError, usageError } from "../../values/errors.js";
import { checkSubject } from "../../values/subjects.js";
import { inUtf8 } from "../../values/text-file.js";
import { optionalArg, repeatable, toggle } from "../flags.js";
import type { Session } from "../lasting.js";
import { announceTyping, bodyFile, bytesOf, fileFlag, payloadLimit, staysEmpty } from "./bodies.js";

export const TEMPLATE_HELP =
  "Arguments and headers may have {{Count}}, {{TimeStamp}}, {{Time}}, {{Unix}}, {{UnixNano}}, {{ID}} and {{Random MIN MAX}}.";

export const bodyArg = optionalArg("The body; read from stdin unless given");
export const headerFlag = repeatable("Add this header", "NAME:VALUE", "H");

export const sendingFlags = {
  header: headerFlag,
  file: fileFlag,
  "force-stdin": toggle("Read the body from stdin, even if that is a terminal"),
  "send-on": Flags.option({ options: ["eof", "newline"] as const })({
    summary: "With newline, each line of stdin or the file is a message",
    default: "eof",
  }),
  templates: Flags.boolean<boolean | undefined>({
    summary: "Expand templates in stdin and files too; --no-templates expands none",
    allowNo: true,
  }),
};

type SendingFlags = Interfaces.InferredFlags<typeof sendingFlags> & { jsonl?: boolean };

export function unknownAction(output: Output): (action: string) => void {
  return (action) => output.warn(`${action} is no template function, and stays as it is`);
}

/** The messages that a command line asks for. Making one checks the line, and reads nothing. */
export class Outbox {
  /** Whether it goes on for as long as lines come, so that Ctrl-C is its usual end. */
  readonly isEndless: boolean;
  private readonly file: string | undefined;
  private readonly composer: Composer;

  constructor(
    private readonly output: Output,
    private readonly body: string | undefined,
    private readonly flags: SendingFlags,
    private readonly recipe: Omit<Recipe, "headers" | "expands" | "onUnknown">,
  ) {
    const { templates, header: headers = [], jsonl = false } = flags;
    if (jsonl && body !== undefined) throw usageError("--jsonl takes the bodies from its lines");
    this.file = !jsonl && staysEmpty(flags) ? undefined : bodyFile(body, flags);
    this.isEndless =
      recipe.count === Infinity || (this.file !== undefined && (jsonl || flags["send-on"] === "newline"));
    const expands = { arguments: templates !== false, bodies: templates ?? body !== undefined };
    this.composer = new Composer({ ...recipe, headers, expands, onUnknown: unknownAction(output) });
  }

  /** Ctrl-C ends them, and is a failure unless they are endless. */
  async *batches({ signal, connection }: Session, isSingly: boolean): AsyncGenerator<Outgoing[]> {
    try {
      yield* this.composer.batches(this.pieces(connection.maxPayload, signal), signal, isSingly);
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
    if (signal.aborted && !this.isEndless) throw new NatsopsError("failed", "interrupted");
  }

  private async *pieces(maxPayload: number, signal: AbortSignal): AsyncGenerator<Piece[]> {
    const { file, flags, body = "" } = this;
    const limit = payloadLimit(maxPayload);
    announceTyping(this.output, file);
    if (file === undefined) yield [{ data: Buffer.from(body) }];
    else if (flags.jsonl) yield* this.jsonLines(inUtf8(bytesOf(file, signal)), maxPayload);
    else if (flags["send-on"] === "eof") yield [{ data: await readAll(bytesOf(file, signal), limit) }];
    else
      for await (const lines of readLines(bytesOf(file, signal), limit))
        yield lines.map((data) => ({ data }));
  }

  /** The lines before a faulty one are sent. */
  private async *jsonLines(source: AsyncIterable<Buffer>, maxPayload: number): AsyncGenerator<Piece[]> {
    let number = 0;
    const pieceOf = (line: string): Piece => {
      const { subject, ...rest } = messageFromJson(line, this.recipe.subject);
      return this.recipe.subject === undefined ? { ...rest, subject: checkSubject(subject) } : rest;
    };
    // JSON can take six bytes for one.
    for await (const lines of readLines(source, [8 * maxPayload, "the limit"])) {
      const pieces: Piece[] = [];
      try {
        for (const line of lines) {
          number++;
          if (!isUtf8(line))
            throw usageError(`line ${number} is neither UTF-8 nor UTF-16`, "Save the file as UTF-8.");
          if (String(line).trim()) pieces.push(about(`line ${number}`, () => pieceOf(String(line))));
        }
      } catch (error) {
        yield pieces;
        throw error;
      }
      yield pieces;
    }
  }
}
