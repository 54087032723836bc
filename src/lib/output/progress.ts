import type { WriteStream } from "node:tty";
import { escapeLine } from "./escape.js";

const BAR_WIDTH = 24;
const REDRAW_EVERY = 80;
const ERASE_LINE = "\r\u001B[2K";

/** A bar on the last line of a terminal. */
export class ProgressBar {
  private shownLabel: string | undefined;
  private drawnAt = 0;

  constructor(private readonly terminal: WriteStream) {}

  update(label: string, done: number, total: number): void {
    if (label === this.shownLabel && done < total && performance.now() - this.drawnAt < REDRAW_EVERY) return;
    const share = total > 0 ? Math.min(done / total, 1) : 0;
    const bar = "█".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    const line = `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${escapeLine(label)}`;
    // A line that wraps could not be erased again.
    this.terminal.write(ERASE_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
    this.shownLabel = label;
    this.drawnAt = performance.now();
  }

  clear(): void {
    if (this.shownLabel !== undefined) this.terminal.write(ERASE_LINE);
    this.shownLabel = undefined;
  }
}
