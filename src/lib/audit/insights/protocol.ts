// What the service and its clients agree on.
import type { JsonObject } from "../../values/json.js";

export const SERVICE_NAME = "insights";
export const BACKUP_BUCKET = "insights-backups";
export const PAGE_SIZE = 100;

export const SUBJECTS = {
  query: "$INS.db.query",
  backup: "$INS.db.backup",
  checks: "$INS.checks.list",
  check: "$INS.checks.info",
  findings: "$INS.checks.findings",
} as const;

/** Every row of findings starts with these. The check's own columns follow. */
export const FINDING_COLUMNS = [
  "code",
  "severity",
  "entity",
  "entity_pk",
  "check_name",
  "message",
  "epoch",
] as const;

export interface FindingsPage {
  rows: JsonObject[];
  page_info: Record<"page" | "total_pages" | "total_rows", number>;
  /** Where the window ends. Sent back with the request for a further page, it keeps the window in place. */
  epoch: string;
  /** The checks that have no findings at that epoch only because they were skipped. */
  skipped: Record<"code" | "reason", string>[];
}

export interface BackupReply {
  filename: string;
  size: number;
  duration: string;
  tables: number;
  epochs: number;
  object_name: string;
  bucket: string;
}
