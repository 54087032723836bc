// What the two reports of connections share.
import { Flags, type Interfaces } from "@oclif/core";
import { CLIENT_MEASURES, CLIENT_STATES, type ClientInfo } from "../../monitor/clients.js";
import { clientsPage } from "../../output/server/links.js";
import type { Page } from "../../output/table.js";
import { usageError } from "../../values/errors.js";
import { ranked } from "../../values/order.js";
import { parsePattern } from "../../values/pattern.js";
import { checkSubject } from "../../values/subjects.js";
import { keyFlag, parsedFlag, textFlag } from "../flags.js";
import { reportFlags, topFlag } from "./flags.js";

const TABLE_TOP = 1000;

export const clientFlags = {
  sort: keyFlag("What to rank them by", CLIENT_MEASURES, "subs"),
  top: topFlag("connections"),
  subject: parsedFlag("Only those with a subscription that matches this", "SUBJECT", checkSubject),
  username: textFlag("Only those of this user", "NAME"),
  state: Flags.option({ options: CLIENT_STATES, default: "open" as const })({ summary: "Which connections" }),
  "closed-reason": parsedFlag(
    "Only those whose reason for closing matches this, in any case",
    "REGEX",
    (text) => parsePattern(text, "i"),
  ),
  reverse: reportFlags.reverse,
  json: reportFlags.json,
};

type ClientFlags = Interfaces.InferredFlags<typeof clientFlags>;

/** JSON has them all unless it is told otherwise, so that a script never gets a part for the whole. */
export function topOf({ top, json }: Pick<ClientFlags, "top" | "json">): number {
  return top ?? (json ? 0 : TABLE_TOP);
}

/** Checks the flags, and returns what ranks and shows connections by them. */
export function clientsView(
  flags: ClientFlags,
  owner: "Account" | "User",
): (clients: readonly ClientInfo[]) => { json: ClientInfo[]; page: () => Page } {
  const { "closed-reason": reason } = flags;
  if (reason && flags.state === "open") throw usageError("--closed-reason needs --state closed or all");
  return (clients) => {
    const all = clients.filter(
      (client) => !reason || (client.reason !== undefined && reason.test(client.reason)),
    );
    const rows = ranked(all, CLIENT_MEASURES[flags.sort], topOf(flags), flags.reverse);
    return { json: rows, page: () => clientsPage(rows, all, owner) };
  };
}
