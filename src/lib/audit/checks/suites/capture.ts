import type { Check } from "../check.js";

export const CAPTURE_CHECKS: Check[] = [
  {
    code: "CAPTURE_101",
    name: "Servers that did not answer",
    description: "Every server that the others know of answered",
    scope: "server",
    severity: "fail",
    needs: [],
    unknown: {
      when: "EXISTS (FROM latest.epochs, latest.missing WHERE source = 'routes' AND NOT records_gaps)",
      reason: "the archive neither records its gaps nor has the routes that would show them",
    },
    sql: `SELECT coalesce(server, 'a server of ' || cluster, 'an unnamed server') AS entity, cluster, reason
      FROM latest.gaps WHERE is_absent`,
    message: "{reason}",
    remedy:
      "Start the server or mend its network. If it is gone for good, remove it from the meta group and the routes.",
  },
  {
    code: "CAPTURE_102",
    name: "Incomplete capture",
    description: "No endpoint is missing or cut short, unless it was left out on purpose",
    scope: "server",
    severity: "warn",
    needs: [],
    sql: `SELECT coalesce(server, 'the archive') AS entity, artifact_types, reason FROM latest.gaps WHERE NOT is_absent`,
    message: "lacks {artifact_types}: {reason}",
    remedy: "Capture again with a longer --timeout, as a user who may ask every endpoint.",
  },
];
