import { headerOf, type Message } from "../../client/message.js";
import { byName } from "../../jetstream/lists.js";
import type { Exchange } from "../../messaging/matching.js";
import { formatInt } from "../../values/integer.js";
import { formatSize } from "../../values/size.js";
import { subjectsOverlap } from "../../values/subjects.js";
import type { Output } from "../output.js";

const [CLEAR, BLOCKS] = ["\u001B[H\u001B[2J", " ▁▂▃▄▅▆▇█"];
const [GRAPH_SECONDS, GRAPH_ROWS] = [60, 5];
/** Inboxes make subjects without end. Further ones are counted together. */
const [MOST_SUBJECTS, OTHERS] = [200_000, "(others)"];

export interface TrafficOptions {
  /** Count by these, and not by each message's own subject. */
  patterns?: readonly string[];
  top: number;
  graph: boolean;
  json: boolean;
}

interface Tally {
  subject: string;
  messages: number;
  bytes: number;
}

/** Counts messages. A terminal shows the counts each second; anything else gets them at the end. */
export class Traffic {
  private readonly tallies = new Map<string, Tally>();
  private readonly totalsBySecond = new Map<string, number[]>();
  private readonly ticker: NodeJS.Timeout | undefined;

  constructor(
    private readonly output: Output,
    private readonly options: TrafficOptions,
  ) {
    for (const subject of options.patterns ?? []) this.tallyOf(subject);
    if (output.isTerminal && !options.json) this.ticker = setInterval(() => void this.redraw(), 1000).unref();
  }

  take(exchanges: readonly Exchange[]): void {
    for (const [message] of exchanges) {
      const tally = this.tallyOf(this.subjectOf(message));
      tally.messages++;
      tally.bytes += message.data.length || Number(headerOf(message, "Nats-Msg-Size")) || 0;
    }
  }

  finish(): Promise<void> {
    clearInterval(this.ticker);
    if (this.options.json) return this.output.json(this.busiest());
    return this.ticker ? this.redraw() : this.showTable();
  }

  private subjectOf({ subject, interest }: Message): string {
    const { patterns } = this.options;
    if (!patterns) return this.tallies.size < MOST_SUBJECTS || this.tallies.has(subject) ? subject : OTHERS;
    return (
      (interest === undefined
        ? patterns.find((pattern) => subjectsOverlap(subject, pattern))
        : patterns[interest]) ?? ">"
    );
  }

  private tallyOf(subject: string): Tally {
    const tally = this.tallies.get(subject) ?? { subject, messages: 0, bytes: 0 };
    this.tallies.set(subject, tally);
    return tally;
  }

  private busiest(): Tally[] {
    return [...this.tallies.values()]
      .sort((a, b) => b.messages - a.messages || byName(a.subject, b.subject))
      .slice(0, this.options.top);
  }

  private async redraw(): Promise<void> {
    await this.output.write(CLEAR);
    await (this.options.graph
      ? this.output.lines(...[...this.tallies.values()].flatMap((tally) => this.graphOf(tally)))
      : this.showTable());
  }

  private showTable(): Promise<void> {
    const sum = (key: "messages" | "bytes"): number =>
      [...this.tallies.values()].reduce((total, tally) => total + tally[key], 0);
    const all = {
      subject: `Total of ${formatInt(this.tallies.size)}`,
      messages: sum("messages"),
      bytes: sum("bytes"),
    };
    return this.output.table({
      title: "Busiest Subjects",
      head: ["Subject", "Messages", "Bytes"],
      rows: [...this.busiest(), all].map(({ subject, messages, bytes }) => [
        subject,
        formatInt(messages),
        formatSize(bytes),
      ]),
    });
  }

  private graphOf({ subject, messages }: Tally): string[] {
    const totals = [...(this.totalsBySecond.get(subject) ?? [0]), messages].slice(-GRAPH_SECONDS - 1);
    this.totalsBySecond.set(subject, totals);
    const rates = totals.slice(1).map((total, index) => total - (totals[index] ?? 0));
    const peak = Math.max(...rates);
    const rows = Array.from({ length: GRAPH_ROWS }, (_, row) =>
      rates
        .map((rate) =>
          BLOCKS.charAt(Math.min(8, Math.max(0, Math.ceil((8 * GRAPH_ROWS * rate) / (peak || 1)) - 8 * row))),
        )
        .join(""),
    );
    return [
      `${subject}: ${formatInt(rates.at(-1) ?? 0)} a second; at most ${formatInt(peak)}`,
      ...rows.reverse().map((row) => `│${row}`),
      "",
    ];
  }
}
