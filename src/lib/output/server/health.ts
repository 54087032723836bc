import type { Server } from "../../monitor/endpoints.js";
import type { Health } from "../../monitor/replies.js";
import { count } from "../../values/words.js";
import type { Page } from "../table.js";

const MOST_ERRORS = 10;

export type ServerHealth = Health & { server: Server };

export function errorsOf({ error, errors }: Health): string[] {
  return errors?.map((each) => `${each.type}: ${each.error ?? ""}`) ?? (error ? [error] : []);
}

export function healthPage(servers: readonly ServerHealth[]): Page {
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
      title: `${healthy} of ${count(servers.length, "server")} healthy`,
      head: ["Server", "Cluster", "Domain", "Status", "Error"],
      rows,
    },
  ];
}
