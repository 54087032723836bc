import { once } from "node:events";
import type { Writable } from "node:stream";
import type { WriteStream } from "node:tty";
import { Chalk, type ChalkInstance } from "chalk";
import type { Environment } from "../values/directories.js";
import { stringifyJson } from "../values/json.js";
import { maskSecrets } from "../values/secrets.js";
import { escapeJson, escapeLine } from "./escape.js";
import { ProgressBar } from "./progress.js";
import { type Detail, detailLines, type Page, pageLines, type Table, tableLines } from "./table.js";

const BATCH_LENGTH = 64 * 1024;

type Sink = Writable & { isTTY?: boolean };

/** Results go to stdout; progress, warnings and errors to stderr. Foreign text is escaped on the way. */
export class Output {
  /** natscli's `--colors`. */
  colorScheme: string | undefined;
  /** What warnings and errors are about, such as a line of a batch. */
  place: string | undefined;
  /** Takes the lines for stderr while something else is drawn on the terminal. */
  diversion: ((message: string) => void) | undefined;
  /** Absent unless stderr is a terminal. */
  readonly progress: ProgressBar | undefined;

  /**
   * Aborts when the reader has had enough, as `head` does. Results are then dropped, and the command goes on to
   * its verdict: a closed pipe must not turn a failed check into exit 0.
   */
  readonly unread: AbortSignal;

  private readonly style: ChalkInstance;
  private readonly errorStyle: ChalkInstance;

  constructor(
    private readonly stdout: Sink,
    private readonly stderr: WriteStream,
    env: Environment,
  ) {
    const isCapable = (stream: Sink): boolean => stream.isTTY === true && env.TERM !== "dumb";
    const styleOf = (stream: Sink): ChalkInstance =>
      new Chalk({ level: isCapable(stream) && !env.NO_COLOR ? 1 : 0 });
    const reader = new AbortController();
    stdout.once("error", () => reader.abort());
    this.unread = reader.signal;
    this.style = styleOf(stdout);
    this.errorStyle = styleOf(stderr);
    this.progress = isCapable(stderr) ? new ProgressBar(stderr) : undefined;
  }

  /** Writes text that is already safe, and waits for a slow reader. */
  async write(text: string | Uint8Array): Promise<void> {
    this.progress?.clear();
    if (!this.unread.aborted && !this.stdout.write(text))
      await once(this.stdout, "drain").catch(() => undefined);
  }

  get isTerminal(): boolean {
    return this.stdout.isTTY === true;
  }

  /** Stops fetching what only goes to a reader who has left. */
  async *whileRead<T>(items: AsyncIterable<T> | Iterable<T>): AsyncGenerator<T> {
    for await (const item of items) {
      yield item;
      if (this.unread.aborted) return;
    }
  }

  lines(...lines: string[]): Promise<void> {
    return this.eachLine(lines);
  }

  /** For more lines than a call can have arguments. */
  eachLine(lines: readonly string[]): Promise<void> {
    return this.writeLines(lines.map(escapeLine));
  }

  /** One on each line, or as a JSON array. */
  names(names: readonly string[], json: boolean): Promise<void> {
    return json ? this.json(names) : this.eachLine(names);
  }

  table(table: Table): Promise<void> {
    return this.writeLines(tableLines(table, this.style, this.colorScheme));
  }

  details(title: string, details: readonly Detail[]): Promise<void> {
    return this.writeLines(detailLines(title, details, this.style));
  }

  page(page: Page): Promise<void> {
    return this.writeLines(this.linesOf(page));
  }

  linesOf(page: Page): Iterable<string> {
    return pageLines(page, this.style, this.colorScheme);
  }

  /** A page that is no result, such as what a command is about to touch. */
  preview(page: Page): void {
    this.progress?.clear();
    for (const line of pageLines(page, this.errorStyle, this.colorScheme)) this.stderr.write(`${line}\n`);
  }

  /** `draw` escapes what is foreign itself. */
  styled(draw: (style: ChalkInstance) => Iterable<string>): Promise<void> {
    return this.writeLines(draw(this.style));
  }

  json(value: unknown): Promise<void> {
    return this.write(`${escapeJson(stringifyJson(value, 2))}\n`);
  }

  /** One line of JSON Lines. */
  jsonLine(value: unknown): Promise<void> {
    return this.jsonLines([value]);
  }

  jsonLines(values: readonly unknown[]): Promise<void> {
    return this.writeLines(values.map((value) => escapeJson(stringifyJson(value))));
  }

  /** The same text as `json` of an array, with only one item in memory at a time. */
  jsonArray(items: AsyncIterable<unknown> | Iterable<unknown>): Promise<void> {
    async function* singly(): AsyncGenerator<unknown[]> {
      for await (const item of items) yield [item];
    }
    return this.jsonBatches(singly(), (item) => item);
  }

  /** One array of all that the batches have. */
  async jsonBatches<T>(
    batches: AsyncIterable<readonly T[]> | Iterable<readonly T[]>,
    shape: (item: T) => unknown,
  ): Promise<void> {
    let opening = "[";
    for await (const batch of this.whileRead(batches)) {
      if (batch.length === 0) continue;
      await this.write(opening + escapeJson(stringifyJson(batch.map(shape), 2)).slice(1, -2));
      opening = ",";
    }
    await this.write(opening === "[" ? "[]\n" : "\n]\n");
  }

  notice(message: string): void {
    this.report("", message);
  }

  warn(message: string): void {
    this.complain(this.errorStyle.yellow("warning:"), message);
  }

  error(message: string, hint?: string): void {
    this.complain(this.errorStyle.red("error:"), message);
    if (hint) this.notice(hint);
  }

  trace(message: string): void {
    this.report(`${this.errorStyle.dim(new Date().toISOString().slice(11, 23))} `, message);
  }

  private complain(level: string, message: string): void {
    this.report(`nats: ${level} ${this.place ? `${this.place}: ` : ""}`, message);
  }

  private report(prefix: string, message: string): void {
    this.progress?.clear();
    if (this.diversion && this.stderr.isTTY) this.diversion(maskSecrets(message));
    else this.stderr.write(`${prefix}${escapeLine(maskSecrets(message))}\n`);
  }

  private async writeLines(lines: Iterable<string>): Promise<void> {
    let batch = "";
    for (const line of lines) {
      batch += `${line}\n`;
      if (batch.length < BATCH_LENGTH) continue;
      await this.write(batch);
      batch = "";
    }
    await this.write(batch);
  }
}
