import type { WriteStream } from "node:tty";
import stringWidth from "string-width";

const CSI = "\u001B[";
/** The other screen, without a cursor and without wrapping. */
const [ENTER, LEAVE] = [`${CSI}?1049h${CSI}?25l${CSI}?7l`, `${CSI}?7h${CSI}?25h${CSI}?1049l`];

/** A terminal that is drawn on in place, and is left as it was found. */
export class Screen {
  private lines: readonly string[] = [];
  private status: readonly string[] = [];

  constructor(private readonly terminal: WriteStream) {
    terminal.write(ENTER);
    terminal.on("resize", this.paint);
    process.on("exit", this.close);
  }

  /** The lines of `status` stay in sight below whatever fits of the others. */
  draw(lines: Iterable<string>, status: Iterable<string>): void {
    [this.lines, this.status] = [[...lines], [...status]];
    this.paint();
  }

  readonly close = (): void => {
    this.terminal.off("resize", this.paint);
    process.off("exit", this.close);
    this.terminal.write(LEAVE);
  };

  private readonly paint = (): void => {
    const height = this.terminal.rows || Infinity;
    const status = this.status.slice(-Math.ceil(height / 2));
    const room = height - status.length;
    const body =
      this.lines.length > room
        ? [...this.lines.slice(0, Math.max(0, room - 1)), `… ${this.lines.length - room + 1} more lines`]
        : this.lines;
    // What comes past the edge lands in the last column.
    const marked = (line: string): string =>
      stringWidth(line) > (this.terminal.columns || Infinity) ? `${line}…` : line;
    // Line by line, as clearing the whole screen first would flicker.
    this.terminal.write(
      `${CSI}H${[...body, ...status].map((line) => `${CSI}2K${marked(line)}`).join("\r\n")}${CSI}J`,
    );
  };
}
