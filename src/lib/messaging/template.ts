// natscli's template functions. Go's pipelines and conditions are not among them.
import { randomBytes, randomInt } from "node:crypto";
import { MIB } from "../values/size.js";

const ACTION = /(\{\{[^{}]*\}\}|\{\{\s*"[{}]*"\s*\}\})/;
const LETTERS = Buffer.from("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");
const LONGEST_RANDOM = 64 * MIB;

export interface Filling {
  count: number;
  /** What is being answered. */
  request?: { subject: string; data: Buffer };
}

type Part = (filling: Filling) => Buffer | string;

function letters(length: number): Buffer {
  return Buffer.from(randomBytes(length).map((byte) => LETTERS[byte % LETTERS.length] ?? 0));
}

/** In local time, as Go writes RFC 3339. */
function timeStamp(): string {
  const offset = -new Date().getTimezoneOffset();
  const zone =
    offset === 0
      ? "Z"
      : `${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`;
  return new Date(Date.now() + offset * 60_000).toISOString().slice(0, 19) + zone;
}

const FUNCTIONS = new Map<string, Part>([
  ["Count", ({ count }) => String(count)],
  ["Cnt", ({ count }) => String(count)],
  ["Unix", () => String(Math.floor(Date.now() / 1000))],
  ["UnixNano", () => `${Math.floor((performance.timeOrigin + performance.now()) * 1000)}000`],
  ["TimeStamp", timeStamp],
  ["Time", () => new Date().toLocaleTimeString("en-US", { timeStyle: "short" }).replace(/\s/, "")],
  ["ID", () => letters(22)],
]);

function partOf(action: string, knowsRequest: boolean): Part | undefined {
  const call = action.slice(2, -2).trim().replace(/^\./, "");
  const [, literal] = /^"([^"\\]*)"$/.exec(call) ?? [];
  const bounds = /^Random\s+(\d+)\s+(\d+)$/.exec(call)?.slice(1).map(Number);
  if (literal !== undefined) return () => Buffer.from(literal, "latin1");
  if (bounds && Math.max(...bounds) <= LONGEST_RANDOM)
    return () => letters(randomInt(Math.min(...bounds), Math.max(...bounds) + 1));
  if (knowsRequest && call === "Request") return ({ request }) => request?.data ?? "";
  if (knowsRequest && /^\d+$/.test(call))
    return ({ request }) => request?.subject.split(".")[Number(call)] ?? "";
  return FUNCTIONS.get(call);
}

/** What is filled in is never read as a template again, and all other bytes stay as they are. */
export class Template {
  /** The actions that it does not know, which stay as they are written. */
  readonly unknown: string[] = [];
  private readonly parts: (Part | Buffer)[];

  constructor(source: Buffer | string, { knowsRequest = false } = {}) {
    const pieces = Buffer.from(source).toString("latin1").split(ACTION);
    this.parts = pieces.flatMap((piece, index) => {
      const part = index % 2 === 1 && partOf(piece, knowsRequest);
      if (part === undefined) this.unknown.push(Buffer.from(piece, "latin1").toString());
      return part || (piece ? Buffer.from(piece, "latin1") : []);
    });
  }

  render(filling: Filling): Buffer {
    const [first] = this.parts;
    if (this.parts.length === 1 && Buffer.isBuffer(first)) return first;
    return Buffer.concat(
      this.parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from(part(filling)))),
    );
  }
}

/** Finds where the text of a request goes. */
export const REQUEST_ACTION = /\{\{\s*\.?(Request|\d+)\s*\}\}/;
