import pLimit from "p-limit";
import type { Connection } from "../../client/connection.js";
import type { Message } from "../../client/message.js";
import { type Answer, type Handler, ServiceError } from "../../client/micro.js";
import { csvOf } from "../../values/csv.js";
import { NatsopsError } from "../../values/errors.js";
import { type JsonObject, stringifyJson } from "../../values/json.js";
import { type Check, suiteOf } from "../checks/check.js";
import type { Policy } from "../checks/policy.js";
import type { Database } from "../database/database.js";
import { recordsOf, type Result, resultOf } from "../database/result.js";
import type { Backups } from "./backups.js";
import { findingsPage } from "./findings.js";
import { FINDING_COLUMNS, SUBJECTS } from "./protocol.js";
import { BACKUP, CHECK, FINDINGS, NOTHING, QUERY, readRequest } from "./requests.js";

/** So that collecting always has threads left. */
const QUERIES_AT_ONCE = 4;

export interface Resources {
  database: Database;
  policy: Policy;
  backups: Backups;
  connection: () => Connection;
}

function json(value: unknown): Answer {
  return { body: stringifyJson(value) };
}

function csv({ columns, rows }: Result, headers: Record<string, string> = {}): Answer {
  return {
    body: csvOf([columns, ...rows]),
    fields: Object.entries({ "Content-Type": "text/csv", ...headers }),
  };
}

function wantsCsv({ fields }: Message): boolean {
  return fields.some(([name, value]) => /^accept$/i.test(name) && /^text\/csv\b/i.test(value));
}

function describe(check: Check, policy: Policy): JsonObject {
  const { code, name, description, scope, optimization = false, params = {} } = check;
  const resolved = policy.valuesOf(check);
  return {
    ...{ code, name, description, scope, optimization },
    params: Object.entries(params).map(([key, param]) => ({
      name: key,
      default: param.default,
      resolved: resolved[key],
      description: param.description,
      unit: param.unit,
    })),
    skipped: policy.isSkipped(check),
  };
}

export function endpoints({ database, policy, backups, connection }: Resources): Record<string, Handler> {
  const inTurn = pLimit(QUERIES_AT_ONCE);
  const known = (code: string): Check => {
    const check = policy.find(code);
    if (!check) throw new ServiceError(404, `there is no check "${code}"`);
    return check;
  };

  return {
    async [SUBJECTS.query](request) {
      const { sql, params } = readRequest(QUERY, request);
      const result = await inTurn(() => database.call("query", sql, params ?? [])).catch((error: unknown) => {
        throw error instanceof NatsopsError && error.kind === "usage"
          ? new ServiceError(400, error.message)
          : error;
      });
      return wantsCsv(request) ? csv(result) : json(recordsOf(result));
    },

    async [SUBJECTS.backup](request) {
      return json(await backups.make(readRequest(BACKUP, request), connection()));
    },

    [SUBJECTS.checks](request) {
      readRequest(NOTHING, request);
      return json(
        [...new Set(policy.checks.map(suiteOf))].map((label) => ({
          label,
          checks: policy.checks
            .filter((check) => suiteOf(check) === label)
            .map((check) => describe(check, policy)),
        })),
      );
    },

    [SUBJECTS.check](request) {
      const check = known(readRequest(CHECK, request).code);
      return json({
        ...describe(check, policy),
        severity: check.severity,
        category: suiteOf(check),
        remedy: check.remedy,
      });
    },

    async [SUBJECTS.findings](request) {
      const { code, time, epoch, page } = readRequest(FINDINGS, request);
      const wanted = { code: code && known(code).code, span: time?.duration, epoch, page: page || 1 };
      const found = await inTurn(() => findingsPage(database, wanted));
      if (!wantsCsv(request)) return json(found);
      return csv(resultOf(found.rows, FINDING_COLUMNS), {
        "Insights-Page-Info": stringifyJson(found.page_info),
      });
    },
  };
}
