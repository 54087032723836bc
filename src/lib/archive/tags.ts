/** What an artifact is, as label and value: `{ server: "n1", cluster: "east", artifact_type: "health" }`. */
export type Tags = Readonly<Record<string, string>>;

/** Every label must match. A list offers alternatives for its label. Values are exact. */
export type TagQuery = Readonly<Record<string, string | readonly string[] | undefined>>;

/** The `cluster` of a server that has none. */
export const UNCLUSTERED = "unclustered";

/** The values of the label `special`, which stands alone. */
export const SPECIAL = {
  metadata: "audit_gather_metadata",
  log: "audit_gather_log",
  gaps: "audit_gather_gaps",
  manifest: "manifest",
} as const;

export function describeQuery(query: TagQuery): string {
  const terms = Object.entries(query).flatMap(([label, values]) =>
    values === undefined ? [] : `${label}:${[values].flat().join("|")}`,
  );
  return terms.join(" ") || "the empty query";
}
