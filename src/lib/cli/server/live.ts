import { emitKeypressEvents, type Key } from "node:readline";
import type { Output } from "../../output/output.js";
import { Screen } from "../../output/screen.js";
import type { Page } from "../../output/table.js";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import { onAbort, pause } from "../../values/pause.js";
import type { Session } from "../lasting.js";
import { stdinKind } from "../stdin.js";

/** One moment of a live view. */
export interface Frame {
  /** Called again whenever a key may have changed the look. */
  page: () => Page;
  json: unknown;
  /** What is missing or in doubt. */
  notes?: readonly string[];
}

export interface LiveView {
  /** Milliseconds from one frame to the next. */
  interval: number;
  next: () => Promise<Frame>;
  isJson: boolean;
  /** It ends by itself after this many. */
  frames?: number;
  /** Returns true if the key was for it, and so does not end the view. */
  onKey?: (key: Key) => boolean;
  /** What stands at the foot of a terminal. */
  help?: () => string;
}

/** The result gives the keyboard back. */
function listenForKeys(onKey: (key: Key) => void): () => void {
  const { stdin } = process;
  if (stdinKind() !== "terminal") return () => undefined;
  const listener = (_text: unknown, key: Key): void => onKey(key);
  emitKeypressEvents(stdin);
  stdin.setRawMode(true).on("keypress", listener).resume();
  return () => void stdin.setRawMode(false).off("keypress", listener).pause();
}

/** On a terminal each frame replaces the last; anywhere else it follows it. Only the first must succeed. */
export async function runLive(output: Output, { signal, stop }: Session, view: LiveView): Promise<void> {
  onAbort(output.unread, stop);
  const stopped = new Promise<undefined>((resolve) => onAbort(signal, () => resolve(undefined)));
  const next = (): Promise<Frame | undefined> => Promise.race([view.next(), stopped]);
  let frame = await next();
  if (!frame) return;

  const screen = output.isTerminal && !view.isJson ? new Screen(process.stdout) : undefined;
  let [time, trouble]: [Date, string[]] = [new Date(), []];
  const draw = (): void => {
    const notes = [...(frame?.notes ?? []), ...trouble].map((note) => `! ${note}`);
    const foot = `${time.toISOString().slice(11, 19)} UTC  ${view.help?.() ?? "q quits"}`;
    screen?.draw(output.linesOf(frame?.page() ?? []), output.linesOf([...notes, foot]));
  };
  if (screen)
    output.diversion = (message) => {
      trouble = [message];
      draw();
    };
  const release =
    screen &&
    listenForKeys((key) => {
      if (key.ctrl && key.name === "c") stop();
      else if (view.onKey?.(key)) draw();
      else if (key.name === "q") stop();
    });

  try {
    for (let shown = 1; frame; shown++) {
      if (screen) draw();
      else if (trouble.length > 0) output.warn(trouble.join());
      else {
        await (view.isJson ? output.jsonLine(frame.json) : output.page(frame.page()));
        for (const note of frame.notes ?? []) output.warn(note);
      }
      if (shown === view.frames) return;
      await pause(view.interval, signal);
      if (signal.aborted) return;
      try {
        frame = await next();
        [time, trouble] = [new Date(), []];
      } catch (error) {
        if (!(error instanceof NatsopsError)) throw error;
        trouble = [reasonOf(error)];
      }
    }
  } finally {
    output.diversion = undefined;
    release?.();
    screen?.close();
  }
}
