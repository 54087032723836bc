import type { Key } from "node:readline";
import { OPEN_ORDERS, type ConnzOrder } from "../../monitor/clients.js";
import type { TopLook } from "../../output/server/top.js";
import type { SampleOptions } from "../../server/reports/top.js";

const SWITCHES: Partial<Record<string, "rates" | "subs" | "raw" | "lookup">> = {
  space: "rates",
  s: "subs",
  b: "raw",
  d: "lookup",
};

/** The keys of `nats top`, which are natscli's. */
export class TopControls {
  private question: { key: "o" | "n"; typed: string } | undefined;

  constructor(readonly settings: SampleOptions & TopLook) {}

  readonly help = (): string => {
    const { question, settings } = this;
    if (!question)
      return `q quits  o sort (${settings.sort})  n limit (${settings.conns})  space rates  s subscriptions  b raw  d DNS`;
    return `${question.key === "o" ? `sort by (${Object.keys(OPEN_ORDERS).join(" ")})` : "limit"}: ${question.typed}`;
  };

  readonly onKey = ({ name = "", sequence = "" }: Key): boolean => {
    const { question, settings } = this;
    const toggled = SWITCHES[name];
    if (!question) {
      if (name === "o" || name === "n") this.question = { key: name, typed: "" };
      else if (toggled) settings[toggled] = !settings[toggled];
      return Boolean(this.question ?? toggled);
    }
    if (name === "backspace") question.typed = question.typed.slice(0, -1);
    else if (/^\w$/.test(sequence)) question.typed += sequence;
    else if (name === "escape" || question.typed === "" || this.accept(question.key, question.typed))
      this.question = undefined;
    return true;
  };

  /** An answer that is no use stays on the screen, to be put right. */
  private accept(key: "o" | "n", typed: string): boolean {
    if (key === "o" && Object.hasOwn(OPEN_ORDERS, typed)) this.settings.sort = typed as ConnzOrder;
    else if (key === "n" && /^[1-9]\d{0,8}$/.test(typed)) this.settings.conns = Number(typed);
    else return false;
    return true;
  }
}
