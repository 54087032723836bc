import type { Server } from "../../monitor/endpoints.js";
import { type Health, NOT_HELD } from "../../monitor/replies.js";
import { count } from "../../values/words.js";
import type { Page } from "../table.js";

const MOST_ERRORS = 10;

export type ServerHealth = Health & { server: Server };

export function errorsOf({ error, errors }: Health): string[] {
  return errors?.map((each) => `${each.type}: ${each.error ?? ""}`) ?? (error ? [error] : []);
}

/** Servers that do not hold what was asked about are left out, unless none does. */
export function healthPage(answers: readonly ServerHealth[]): Page {
  const holders = answers.filter(({ status_code: code }) => code !== NOT_HELD);
  const servers = holders.length > 0 ? holders : answers;
  const rows = servers.flatMap((health) => {
    const { server, status, status_code: code } = health;
    const errors = errorsOf(health);
    const [first = "", ...more] =
      errors.length > MOST_ERRORS
        ? [...errors.slice(0, MOST_ERRORS), `and ${errors.length - MOST_ERRORS} more; see --json`]
        : errors;
    return [
      [server.name, server.cluster ?? "", server.domain ?? "", code ? `${status} (${code})` : status, first],
      ...more.map((error) => ["", "", "", "", error]),
    ];
  });
  const healthy = servers.filter(({ status }) => status === "ok").length;
  return [
    {
      title: `Healthy: ${healthy} of the ${count(servers.length, "server")} that ${servers.length < answers.length ? "held it" : "answered"}`,
      head: ["Server", "Cluster", "Domain", "Status", "Error"],
      rows,
    },
  ];
}
